"""A finding says which paths and which headend or peer it is about, and none is lost in a crowded frame."""
import csv
import json
from xml.etree import ElementTree

import pytest

from carriers import pcep_session
from harness import pick
from packets import bgp, pcep
from packets.capture import Capture
from packets.options import AltMark, IncrementalTrace, Trace

EAST, WEST = "192.0.2.3", "192.0.2.4"
NO_PERIOD = "ifit.doubtful_value"


def policy(color, distinguisher=1):
    return f"color {color} to 192.0.2.9, distinguisher {distinguisher}"


@pytest.fixture(scope="module")
def faults(tshark):
    """Its path, and the name, path, headend, peer and count of each fault."""
    capture, expected = Capture(), []
    for pcc in (EAST, WEST):
        pce, _ = pcep_session(capture, pcc_offer=(pcep.sr_capability(1),), pcc=pcc,
                              pce_offer=(pcep.capability(), pcep.capability()))
        expected.append(("ifit.duplicate", None, None, pcc, 1))
        for srp_id in (1, 3):
            pce.send(b"".join(pcep.update(srp_id + lsp, lsp, pcep.ifit(Trace())) for lsp in (1, 2)))
        expected += [("ifit.not_advertised", f"LSP {lsp}", pcc, None, 2) for lsp in (1, 2)]
        for lsp in (3, 4):
            pce.send(pcep.message(pcep.UPDATE, pcep.srp(10 + lsp), pcep.lsp(lsp, pcep.path_segment(15000 + lsp)),
                                  pcep.ero(16002, 16009)))
            expected.append(("psid.msd_exceeded", f"LSP {lsp}", pcc, None, 1))

    controller, _ = capture.connect(bgp.PORT)
    short = bgp.subtlv(bgp.IFIT_TYPE, bytes([1, 2, 0, 0]))
    for distinguisher, headends in enumerate(([EAST], [WEST], [EAST, WEST]), 1):
        controller.send(bgp.announce(short, to=bgp.nlri(7, distinguisher=distinguisher), headends=headends))
        expected.append(("ifit.bad_length", policy(7, distinguisher), " and ".join(headends), None, 1))
    controller.send(bgp.announce(short, to=[bgp.nlri(color) for color in range(20, 30)]))
    expected.append(("ifit.bad_length", "; ".join(map(policy, range(20, 28))) + "; and 2 more", EAST, None, 1))
    for colors in ((31, 32), (33,)):
        controller.send(bgp.announce(bgp.segment_list(bgp.path_segment(3), 16009), to=list(map(bgp.nlri, colors))))
        expected.append(("psid.invalid_value", "; ".join(map(policy, colors)), EAST, None, 1))
    return tshark.path_of(capture), expected


def test_only_findings_about_the_same_are_merged(check, faults, tmp_path):
    path, expected = faults
    [result] = json.loads(check("--json", "--csv", tmp_path, path).stdout)["captures"]
    assert pick(result["findings"], "name", "path", "headend", "peer", "count") == expected
    rows = csv.DictReader((tmp_path / "findings.csv").read_text().splitlines())
    assert pick(rows, "Headend", "Peer") == [(headend or "", peer or "") for _, _, headend, peer, _ in expected]


def test_each_line_and_each_case_can_be_told_apart(check, faults, tmp_path):
    path, expected = faults
    lines = check("--junit", tmp_path / "junit.xml", path).stdout.splitlines()[:-1]
    assert [line.split(" s: ")[1].split(": ")[0] for line in lines] == [
        f"session with {peer}" if peer else f"{about} at {headend}" for _, about, headend, peer, _ in expected]
    names = [case.get("name") for case in ElementTree.parse(tmp_path / "junit.xml").iter("testcase")]
    assert len(set(names)) == len(names) == 1 + len(expected)


def test_a_late_segment_that_releases_thousands_of_updates(check, tshark, capture):
    """They are more than Wireshark queues tap events for, and more than a frame shows."""
    colors, in_a_segment = range(1, 6001), 300
    updates = [bgp.announce(bgp.ifit(AltMark(color, period=0)), to=bgp.nlri(color)) for color in colors[:-1]]
    updates.append(bgp.announce(bgp.ifit(AltMark(colors[-1]), Trace(), IncrementalTrace()),
                                bgp.segment_list(bgp.path_segment(3), 16009), to=bgp.nlri(colors[-1])))
    capture.connect(bgp.PORT, "192.0.2.2")[0].send(bgp.keepalive())  # TCP is followed only after a first message
    controller, _ = capture.connect(bgp.PORT)
    controller.handshake()
    late, *early = (controller.segment(b"".join(updates[first:first + in_a_segment]))
                    for first in range(0, len(updates), in_a_segment))
    for segment in (*early, late):
        capture.add(segment)
    path, reorder = tshark.path_of(capture), ("-o", "tcp.reassemble_out_of_order:TRUE")

    rows = tshark.table(path, "ifit,policies", "-2", *reorder)
    assert [row["Policy"] for row in rows] == [f"color {color} to 192.0.2.9" for color in colors]
    assert {row["Findings"] for row in rows[:-1]} == {rows[0]["Findings"]} != {"-"}
    assert "conflict" in rows[-1]["Findings"]

    output = check("--json", "--require", f"{colors[-1]}:altmark", path, "--", *reorder).stdout
    [result] = json.loads(output)["captures"]
    assert (len(result["policies"]), pick(result["requirements"], "result")) == (len(colors), [("passed",)])
    assert sum(each["count"] for each in result["findings"] if each["name"] == NO_PERIOD) == len(colors) - 1
    assert [(each["name"], each["path"]) for each in result["findings"] if each["name"] != NO_PERIOD] == [
        ("ifit.conflict", policy(colors[-1])), ("psid.invalid_value", policy(colors[-1]))]
