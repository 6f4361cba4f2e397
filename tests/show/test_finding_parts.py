"""A finding reaches ifit-check as parts, whatever its words are."""
import json
import re
from html import unescape

import pytest

from packets import bgp, frames, headers
from packets.capture import Capture

LOOKS_LIKE_PARTS = "a, but b; c (d)"


@pytest.fixture(scope="module")
def faults(tshark):
    capture = Capture()
    controller, _ = capture.connect(bgp.PORT)
    for color, last_sid in ((1, 16008), (2, 16009)):
        controller.send(bgp.announce(bgp.policy_name(f"{LOOKS_LIKE_PARTS} {color}"),
                                     bgp.segment_list(bgp.path_segment(17001), last_sid), to=bgp.nlri(color)))
    capture.add(frames.labelled(17001))
    for serial, length in enumerate((2, 6, 2)):
        capture.add(frames.ipv6(headers.hop_by_hop(bytes([0x12, length]) + bytes(length)), serial=serial))
    return tshark.path_of(capture)


def findings_in(check, path):
    return json.loads(check("--json", path).stdout)["captures"][0]["findings"]


def test_the_sentence_is_made_of_the_parts(check, faults):
    ambiguous, short, long = findings_in(check, faults)
    assert (short["seen"], short["effect"], short["source"]) == (
        "The AltMark option has length 2", "the packet is not measured", "RFC 9343 section 3.1")
    assert short["expected"].startswith("4 octets")
    assert short["text"] == "{seen}, expected {expected}; {effect} ({source})".format(**short)
    assert (short["count"], long["count"]) == (2, 1) and short["cause"] != long["cause"]

    assert ambiguous["expected"] is None and ambiguous["text"] == "{seen}; {effect} ({source})".format(**ambiguous)
    assert LOOKS_LIKE_PARTS in ambiguous["seen"] and LOOKS_LIKE_PARTS not in ambiguous["cause"]


def test_the_report_has_each_part_under_its_heading(check, faults, tmp_path):
    check("--html", tmp_path / "report.html", faults)
    page = (tmp_path / "report.html").read_text()
    [row] = [line for line in page.splitlines() if line.startswith("<tr>") and "psid.ambiguous</code>" in line]
    headings = re.findall(r"<th\b[^>]*>(.*?)</th>", re.search(r'<table class="faults">.*', page)[0])
    cells = dict(zip(headings, map(unescape, re.findall(r"<td>(.*?)</td>", row))))
    assert cells["What was seen"].count(LOOKS_LIKE_PARTS) == 2
    assert (cells["What was expected"], cells["What follows"], cells["Specification"]) == (
        "-", "No path is named", "RFC 9545 section 2")
