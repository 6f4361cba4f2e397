"""Recognising Path Segments in label stacks, and the rules for their place."""
import pytest

from cases import decode_each, inputs_of
from harness import LABEL_FILE, SAMPLES, uat
from packets import frames
from packets.headers import flow_id_group

TABLE = uat([15001, "gold", 16009, 15101, "pair-1", "primary"], [15101, "back", 16001], [15002, "anywhere"],
            [15500, "east", 16007], [15500, "west", "16008,16100-16199"], ["20000-20999", "block"],
            [15600, "general"], [15600, "specific", 16009], [18, "eighteen"])

# name: labels, the positions and names of the PSIDs, findings
CASES = {
    "under its last SID": ((16002, 16009, 15001), {3: "gold"}, []),
    "on top": ((15001,), {1: "gold"}, []),
    "above service labels": ((16009, 15001, 30000, 30001), {2: "gold"}, []),
    "under IPv4 explicit null": ((0, 15001), {2: "gold"}, []),
    "under IPv6 explicit null": ((2, 15001), {2: "gold"}, []),
    "entropy pair above": ((16009, 7, (99999, 0), 15001), {4: "gold"}, []),
    "entropy pair on top": ((7, (99999, 0), 15001), {3: "gold"}, []),
    "entropy pair below": ((16009, 15001, 7, (15002, 0)), {2: "gold"}, []),
    "entropy value": ((16009, 7, (15002, 0)), {}, []),
    "entropy value of 7": ((16009, 7, (7, 0), 15001), {4: "gold"}, []),
    "entropy value like the last SID": ((16002, 7, (16009, 0), 15001), {}, []),
    "Flow-ID group above": ((16009, flow_id_group(15002), 15001), {5: "gold"}, []),
    "after an extension label": ((16009, 15, 15002), {}, []),
    "someone else's label": ((16008, 15001), {}, []),
    "no last SID": ((16008, 15002), {2: "anywhere"}, []),
    "deep": ((*range(17000, 17030), 15002), {31: "anywhere"}, []),
    "told apart": ((16007, 15500), {2: "east"}, []),
    "told apart by a range": ((16150, 15500), {2: "west"}, []),
    "ends of a range": ((19999, 20000, 21000, 20999), {2: "block", 4: "block"}, []),
    "the row with the SID wins": ((16009, 15600), {2: "specific"}, []),
    "the row without serves the rest": ((16008, 15600), {2: "general"}, []),
    "ambiguous": ((15500,), {1: None}, ["ambiguous"]),
    "misplaced": ((16009, 16002, 15001), {3: "gold"}, ["misplaced"]),
    "above its last SID": ((15001, 16009), {1: "gold"}, ["misplaced"]),
    "TTL 0": ((16009, (15001, 0)), {2: "gold"}, ["ttl_zero"]),
    "TTL differs": ((16002, 16009, (15001, 255)), {3: "gold"}, ["ttl_mismatch"]),
    "TTL differs from the top label's": (((16009, 60), 15001), {2: "gold"}, []),
    "GAL above": ((16009, 13, 15001), {3: "gold"}, ["gal_above"]),
    "GAL below": ((16009, 15001, 13), {2: "gold"}, []),
    "entropy value like the GAL": ((16009, 7, (13, 0), 15001), {4: "gold"}, []),
}


@pytest.fixture(scope="module")
def decoded(tshark):
    return decode_each(tshark, lambda capture, labels: capture.add(frames.labelled(*labels)), inputs_of(CASES), *TABLE)


@pytest.mark.parametrize("name", CASES)
def test_stack(decoded, name):
    _, psids, findings = CASES[name]
    assert decoded[name]["psid.position"] == list(psids)
    assert decoded[name]["psid.name"] == list(filter(None, psids.values()))
    assert decoded[name].findings == [f"psid.{finding}" for finding in findings]
    assert decoded[name]["psid.severity"] == [1 if f in ("ambiguous", "ttl_mismatch") else 2 for f in findings]


def test_all_columns_of_a_row(decoded):
    frame = decoded["under its last SID"]
    assert [frame[f"psid.{name}"] for name in ("label", "reverse_label", "reverse_name", "group", "role")] == [
        [15001], [15101], ["back"], ["pair-1"], [1]]
    assert frame.spans("psid.entry") == [(14 + 8, 4)]


def test_bottom_bit_clear(tshark, capture):
    capture.add(frames.labelled(16009, 15001, bottom=False))
    capture.add(frames.labelled(16009, 15001, bottom=False)[:22] + bytes(frames.ipv6_probe()))
    capture.add(frames.labelled(16009, 15001, 0x45000))
    assert tshark.decode(capture, *TABLE, "-o", "psid.msd:3").findings == {
        1: ["psid.bottom_bit_clear"], 2: ["psid.bottom_bit_clear"]}


def test_msd(tshark, capture):
    for labels in ((16002, 16009, 15001), (16003, 16002, 16009, 15001), (16004, 16003, 16002, 16009)):
        capture.add(frames.labelled(*labels))
    assert tshark.decode(capture, *TABLE, "-o", "psid.msd:3").findings == {2: ["psid.msd_exceeded"]}


def test_figure_2(tshark):
    nested = tshark.decode(SAMPLES / "psid-nesting.pcapng", *LABEL_FILE)
    assert nested.column("psid.name") == [["A to B", "A to D"], ["B to C", "A to D"], ["A to D"], ["A to D"]]
    assert (nested.column("psid.nesting"), nested.findings) == ([[1, 0], [1, 0], [0], [0]], {})


def test_a_sub_path_and_the_whole_path_may_share_their_last_sid(tshark, capture):
    capture.add(frames.labelled(16009, 15034, 15014))
    frame = tshark.decode(capture, *uat([15034, "C to D", 16009], [15014, "A to D", 16009]))[1]
    assert (frame["psid.nesting"], frame.findings) == ([1, 0], [])


def test_info_column(tshark, capture):
    capture.add(frames.labelled(16009, 15001))
    assert tshark.info(capture, *TABLE)[0].endswith('PSID 15001 "gold"')
