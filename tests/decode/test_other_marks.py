"""The longer, older and vendors' forms of a mark, and that they are followed like any other."""
import struct

import pytest

from cases import assert_case, decode_each, inputs_of
from harness import pick, uat
from packets import bgp, frames
from packets.capture import Capture
from packets.fields import label_entry
from packets.headers import hop_by_hop, indicated, mark_extension, mark_option, mark_tlv, option, srh
from packets.options import AltMark

START = 1_767_225_600
SEGMENTS = ["2001:db8::2", frames.DESTINATION]
END_TO_END, LATER_FRAGMENT = 0x800, 0x400


def extended(extension, flow=4660, colour=0, serial=0, **options):
    return frames.ipv6(srh(SEGMENTS, mark_tlv(flow, colour, extension=extension)), serial=serial, **options)


def long_option(kind, rest):
    return frames.ipv6(hop_by_hop(mark_option(30, 1, reserved=kind, rest=rest)))


def mark(flow, **more):
    return {"ifit.mark.flowmon_id": [flow], "ifit.mark.batch": [1], **{f"ifit.mark.{k}": [v] for k, v in more.items()}}


NOT_COUNTED = {"ifit.mark.batch": []}
CASES = {
    "label 12": (frames.indicated((16009,), indicated(21, 1, True)), mark(21, l=1, d=1, header_type=0), []),
    "label 12, S clear": (frames.indicated((16009,), indicated(22, bottom=False)), mark(22), []),
    "label 12 and two more words": (frames.indicated((16009,), indicated(23, more=b"\xaa" * 8)),
                                    mark(23, extension=":".join(["aa"] * 8)), []),
    "a flow word that begins like IPv4": (frames.indicated((16009,), indicated(0x45000)), mark(0x45000), []),
    "label 12 under a PSID": (frames.indicated((16009, 15001), indicated(15002, bottom=False)),
                              {**mark(15002), "psid.label": [15001]}, []),
    "label 12 before IP": (frames.labelled(16009, 12), {"ifit.mark.encoding": []}, []),
    "a flow word with wrong bits": (frames.indicated((16009,), label_entry(12, bottom=True) + label_entry(24, 0, 1)),
                                    NOT_COUNTED, ["invalid_value"]),
    "label 12 at the packet's end": (frames.labelled(16009, 12)[:24], NOT_COUNTED, ["overrun"]),
    "all of the extension": (extended(mark_extension(0xFFFFF, END_TO_END, 70000.25, bytes([64, 48, 0x80, 9]), 5), 25),
                             mark(25, flowmon_ext=0xFFFFF, m=1, timestamp_seconds=70000 - 65536, sequence=5,
                                  timestamp_nanoseconds=250_000_000, header_type=9, **{"control.period": 9}), []),
    "a sequence number after padding": (extended(mark_extension(sequence=6), 26), mark(26, sequence=6), []),
    "a later fragment": (extended(mark_extension(flags=LATER_FRAGMENT), 27), NOT_COUNTED, []),
    "a wrong Len": (extended(mark_extension() + bytes(4), 28), mark(28), ["bad_length"]),
    "MetaInfo without its data": (extended(struct.pack("!IHH", 0x20, 0x2000, 0), 29), {"ifit.mark.sequence": []},
                                  ["bad_length"]),
    "an extension of two octets": (extended(bytes(2)), NOT_COUNTED, ["bad_length"]),
    "reserved bits in the extension": (extended(mark_extension(flags=0x100)), {}, ["reserved"]),
    "too many nanoseconds": (extended(struct.pack("!IHHI", 0x30, 0x8000, 0, 10**9)), {}, ["invalid_value"]),
    "the SRH TLV of length 4": (frames.ipv6(srh(SEGMENTS, option(124, mark_option(31, 1)[2:]))), mark(31, l=1), []),
    "header type 9": (long_option(9, mark_extension(sequence=8)), mark(30, header_type=9, flowmon_ext=7, sequence=8),
                      ["mark.nonstandard"]),
    "header type 16": (long_option(16, struct.pack("!IHH", 99 << 12 | 0xA00, 0, 0)),
                       mark(30, header_type=16, node_id=99, reverse=1, period=2), ["mark.nonstandard"]),
    "header type 16, too short": (long_option(16, bytes(2)), NOT_COUNTED, ["bad_length", "mark.nonstandard"]),
    "a network action with PSIDs' numbers": (frames.labelled(16009, 4, label_entry(15002, 0x10), 15002, 15001),
                                             {"psid.label": [15001]}, []),
}
LABELS = uat([15001, "gold", 16009], [15002])


@pytest.fixture(scope="module")
def decoded(tshark):
    return decode_each(tshark, Capture.add, inputs_of(CASES), *LABELS)


@pytest.mark.parametrize("name", CASES)
def test_form(decoded, name):
    assert_case(decoded[name], CASES[name], "ifit.")


@pytest.mark.parametrize("name", ["label 12", "all of the extension", "header type 16"])
def test_a_cut_is_never_the_senders_fault(tshark, capture, name):
    for snap in range(14, len(CASES[name][0])):
        capture.add(CASES[name][0], snap=snap)
    found = {finding for names in tshark.decode(capture).findings.values() for finding in names}
    assert found - {"ifit.mark.nonstandard"} == {"ifit.truncated"}


@pytest.mark.parametrize("label, flows", [(0, []), (14, [])])
def test_the_indicator_label_is_a_preference(tshark, capture, label, flows):
    capture.add(CASES["label 12"][0])
    assert tshark.decode(capture, "-o", f"ifit.indicator_label:{label}")[1]["ifit.mark.flowmon_id"] == flows


FORMS = {
    "label 12": lambda colour, serial, hop: frames.indicated(
        ((16009, 64 - hop),), indicated(4660, colour, True, more=bytes([hop] * 4)), serial),
    "extension": lambda colour, serial, hop: frames.ipv6(
        srh(SEGMENTS, mark_tlv(4660, colour, True, extension=mark_extension())), serial=serial, hop_limit=64 - hop),
    "length 4": lambda colour, serial, hop: frames.ipv6(
        srh(SEGMENTS, option(124, mark_option(4660, colour, True)[2:])), serial=serial, hop_limit=64 - hop),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_new_form_is_tied_checked_and_measured(tshark, capture, form):
    capture.connect(bgp.PORT)[0].send(bgp.announce(bgp.ifit(AltMark(period=10))))
    for serial in range(40):
        for hop in range(1 if serial == 17 else 2):
            capture.add(FORMS[form](serial // 4 % 2, serial, hop), at=1 + serial / 2 + hop * 0.003, interface=hop)
    policies, flows = tshark.tables(capture, ["ifit,policies", "ifit,flows"])
    assert pick(policies, "Packets", "Findings") == [(40, "mark.period_mismatch")]
    assert pick(flows, "Packets", "Lost", "Mean delay (ms)") == [(40, 1, 3)]


def test_the_m_flag_is_held_to_the_signalled_mode(tshark, capture):
    capture.connect(bgp.PORT)[0].send(bgp.announce(bgp.ifit(AltMark(hop_by_hop=True))))
    capture.add(extended(mark_extension(1)))
    wrong = capture.add(extended(mark_extension(2, END_TO_END)))
    assert tshark.decode(capture).findings == {wrong: ["ifit.mark.mode_mismatch"]}
    assert len(tshark.table(capture, "ifit,flows")) == 2


@pytest.mark.parametrize("clock, delay", [(0, 4), (37, "-")], ids=["one clock", "a sender on TAI"])
def test_one_point_measures_by_the_senders_numbers_and_times(tshark, capture, clock, delay):
    """Numbers 2 and 5 are lost, the second between two batches. Number 8 goes to a later fragment."""
    for serial in (0, 1, 3, 4, 6, 7, 8, 9):
        extension = mark_extension(flags=LATER_FRAGMENT * (serial == 8), sent=START + serial + clock,
                                   sequence=(serial - 3) % 2**32)
        capture.add(extended(extension, colour=serial // 5), at=serial + 0.004)
    flows, batches = tshark.tables(capture, ["ifit,flows", "ifit,batches"])
    assert pick(flows, "Packets", "Lost", "Unknown", "Mean delay (ms)") == [(7, 2, 0, delay)]
    assert pick(batches, "Packets", "Lost", "Unknown") == [(4, 1, 0), (3, 0, 1)]
