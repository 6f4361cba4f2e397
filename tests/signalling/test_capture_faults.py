"""Late and missing TCP segments, and one direction only: a part of a session is never shown as the whole."""
import pytest

from carriers import bgp_session, pcep_session, states
from packets import bgp, frames, pcep
from packets.options import AltMark, Trace

ON = bgp.announce(bgp.ifit(AltMark()))
REORDER = ("-o", "tcp.reassemble_out_of_order:TRUE")


@pytest.mark.parametrize("options", [(), REORDER], ids=["stock", "reassembled"])
@pytest.mark.parametrize("late_by", [0.001, 0.3])
def test_a_late_withdrawal_does_not_beat_a_newer_announcement(tshark, capture, options, late_by):
    controller, _ = bgp_session(capture)
    controller.send(ON)
    late = controller.segment(bgp.withdraw())
    controller.send(ON)
    capture.add(late, at=capture.now + late_by)
    assert states(tshark, capture, *options) == ["active"]


@pytest.mark.parametrize("options", [(), REORDER], ids=["stock", "reassembled"])
@pytest.mark.parametrize("evidence", ["an acknowledgement", "five seconds"])
def test_a_missing_segment_is_reported_once(tshark, capture, options, evidence):
    controller, headend = bgp_session(capture)
    controller.send(ON)
    controller.segment(bgp.withdraw())
    controller.send(bgp.keepalive())
    if evidence == "an acknowledgement":
        shown = headend.send(b"", flags="A")
    else:
        shown = controller.send(bgp.keepalive(), at=6)
    controller.send(bgp.keepalive())
    assert tshark.decode(capture, *options).findings == {shown: ["ifit.incomplete"]}
    assert tshark.table(capture, "ifit,policies", *options)[0]["Findings"] == "incomplete"


def test_a_retransmission_is_no_gap(tshark, capture):
    controller, headend = bgp_session(capture)
    again = controller.segment(ON)
    capture.add(again)
    capture.add(again, at=1)
    headend.send(bgp.keepalive(), at=9)
    assert tshark.decode(capture).findings == {}


def test_a_gap_in_a_session_without_ifit_changes_nothing(tshark, capture):
    controller, headend = bgp_session(capture)
    controller.send(bgp.announce())
    controller.segment(bgp.withdraw())
    headend.send(bgp.keepalive())
    capture.add(frames.ipv6(), at=9)
    assert [frame.protocols for frame in tshark.decode(capture).values() if frame.protocols] == []


def test_one_direction_alone_is_incomplete(tshark, capture):
    """The PCC's answers, which may be refusals, are acknowledged but not in the capture."""
    pce, pcc = pcep_session(capture, None, None)
    for srp_id in (1, 2, 3):
        pce.send(pcep.update(srp_id, 7, pcep.ifit(Trace(srp_id))))
        pcc.segment(pcep.report(srp_id, 7, pcep.ifit(Trace(srp_id))))
    assert list(tshark.decode(capture).findings.values()) == [["ifit.incomplete"]]
