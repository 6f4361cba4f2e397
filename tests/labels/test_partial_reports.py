"""A later message about an LSP may leave out, or empty, any object that an earlier one had."""
from itertools import product

from carriers import pcep_session
from packets import frames, headers, pcep
from packets.options import AltMark, Dex

SRV6_SIDS = ["fc00:0:2::", "fc00:0:9::"]
EROS = {"absent": b"", "empty": pcep.ero(), "MPLS": pcep.ero(16002, 16009), "SRv6": pcep.ero(*SRV6_SIDS)}
WITH_IFIT = (pcep.lspa(pcep.ifit(AltMark())), pcep.path_attrib(pcep.ifit(Dex())))
OTHER_OBJECTS = (b"", pcep.lspa(), pcep.path_attrib(), pcep.bidirectional(1, remove=True), *WITH_IFIT)


def psid_of(kind, number):
    return {"none": None, "MPLS": 20000 + number, "SRv6": f"fc00:1::{number + 1:x}"}[kind]


def report(plsp_id, psid, *objects, **flags):
    return pcep.message(pcep.REPORT, pcep.lsp(plsp_id, pcep.path_segment(psid) if psid else b"", **flags), *objects)


def test_the_latest_path_segment_is_the_one_that_ends(tshark, capture):
    _, pcc = pcep_session(capture)
    kinds = ("none", "MPLS", "SRv6")
    cases = list(product(kinds, ("MPLS", "SRv6"), kinds[1:], EROS, OTHER_OBJECTS))
    latest = []
    for number, (first, first_ero, second, second_ero, other) in enumerate(cases):
        latest.append(psid_of(second, 2 * number + 1))
        pcc.send(report(number + 1, psid_of(first, 2 * number), EROS[first_ero], pcep.bidirectional(number + 2)))
        pcc.send(report(number + 1, latest[-1], other, EROS[second_ero]))
    ended = [pcc.send(report(number + 1, None, remove=True)) for number in range(len(cases))]
    rows = tshark.fields(capture, ["psid.label", "psid.srv6_sid"], "-Y", f"frame.number >= {ended[0]}")
    shown = ["".join(row) for row in rows]
    # The withdrawal of an LSP with IFIT is shown as that, without its Path Segment.
    assert [text for text, case in zip(shown, cases) if case[-1] not in WITH_IFIT] == [
        str(psid) for psid, case in zip(latest, cases) if case[-1] not in WITH_IFIT]


def test_an_empty_ero_keeps_the_segments_under_a_new_path_segment(tshark, capture):
    _, pcc = pcep_session(capture)
    for plsp_id, ero, psids in ((1, "MPLS", (15001, 15002)), (2, "SRv6", ("fc00:1::1", "fc00:1::2"))):
        pcc.send(report(plsp_id, psids[0], EROS[ero]))
        pcc.send(report(plsp_id, psids[1], EROS["empty"]))
    packets = [frames.labelled(16009, 15002), frames.labelled(16009, 15001), frames.labelled(16008, 15002),
               *(frames.ipv6(headers.srh([psid, *SRV6_SIDS], left=1)) for psid in ("fc00:1::2", "fc00:1::1"))]
    numbers = [capture.add(packet) for packet in packets]
    decoded = tshark.decode(capture)
    assert [decoded[number]["psid.name"] for number in numbers] == [["LSP 1"], [], [], ["LSP 2"], []]
