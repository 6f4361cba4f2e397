"""What is in effect at a PCC, through make-before-break, refusals, delegation and lost sessions."""
import pytest

from carriers import pcep_session, states
from harness import STALE, pick
from packets import frames, headers, pcep
from packets.options import AltMark

ERO = pcep.ero(16002, 16009)


def asking(period, flow=4660):
    return pcep.lspa(pcep.ifit(AltMark(flow, period)))


def report(*tlvs, plsp_id=5, name="gold", srp_id=0, label=15001, objects=(ERO, asking(2)), **flags):
    own = [pcep.symbolic_name(name), *([pcep.path_segment(label)] if label else []), *tlvs]
    return pcep.message(pcep.REPORT, pcep.srp(srp_id), pcep.lsp(plsp_id, *own, **flags), *objects)


def request(srp_id, period, label=15001):
    return pcep.message(pcep.UPDATE, pcep.srp(srp_id), pcep.lsp(5, pcep.path_segment(label)), ERO, asking(period))


def refusal(srp_id):
    return pcep.message(pcep.ERROR, pcep.srp(srp_id), pcep.error(19, 1))


def in_effect(tshark, capture):
    return pick(tshark.table(capture, "ifit,policies"), "State", "Methods")


def marking(period, state="active"):
    return [(state, f"AltMark(flow 4660, {period} s)")]


def name_of(tshark, capture, label):
    packet = capture.add(frames.labelled(16009, label))
    return tshark.decode(capture)[packet]["psid.name"]


@pytest.mark.parametrize("removed, state", [(1, "active"), (None, "withdrawn")], ids=["the old one", "all"])
def test_make_before_break(tshark, capture, removed, state):
    _, pcc = pcep_session(capture)
    pcc.send(report(pcep.identifiers(1)))
    pcc.send(report(pcep.identifiers(2)))
    pcc.send(report(*([pcep.identifiers(removed)] if removed else []), remove=True, state=pcep.DOWN))
    assert (states(tshark, capture), name_of(tshark, capture, 15001)) == ([state], ["gold"] if removed else [])


def test_the_pccs_report_of_what_is_up_beats_the_preference(tshark, capture):
    _, pcc = pcep_session(capture)
    for plsp_id, preference, state in ((1, 200, pcep.DOWN), (2, 100, pcep.ACTIVE)):
        pcc.send(report(plsp_id=plsp_id, name=f"cp{plsp_id}", label=None, state=state,
                        objects=(pcep.policy(100, "192.0.2.9", "gold", preference, plsp_id), ERO, asking(plsp_id))))
    assert in_effect(tshark, capture) == marking(2)
    assert pick(tshark.table(capture, "ifit,paths"), "State") == [("down",), ("active",)]
    assert tshark.decode(capture).findings == {}


def test_an_error_code_undoes_its_request(tshark, capture):
    pce, pcc = pcep_session(capture)
    pcc.send(report())
    pce.send(request(1, 10))
    assert in_effect(tshark, capture) == marking(10)
    answer = pcc.send(report(pcep.error_code(4), srp_id=1))
    assert (in_effect(tshark, capture), tshark.decode(capture).findings) == (marking(2), {answer: ["ifit.rejected"]})


@pytest.mark.parametrize("refused, period, label", [((1,), 30, 15003), ((2,), 10, 15002), ((1, 2), 2, 15001),
                                                    ((2, 1), 2, 15001)])
def test_each_outstanding_request_is_refused_alone(tshark, capture, refused, period, label):
    pce, pcc = pcep_session(capture)
    pcc.send(report())
    pce.send(request(1, 10, 15002))
    pce.send(request(2, 30, 15003))
    for srp_id in refused:
        pcc.send(refusal(srp_id))
    packets = {each: capture.add(frames.labelled(16009, each)) for each in (15001, 15002, 15003)}
    decoded = tshark.decode(capture)
    assert in_effect(tshark, capture) == marking(period)
    assert [each for each, number in packets.items() if decoded[number]["psid.name"]] == [label]


def test_delegation_only_moves_control(tshark, capture):
    pce, pcc = pcep_session(capture)
    pcc.send(report(delegate=False))
    pce.send(pcep.message(pcep.INITIATE, pcep.srp(1), pcep.lsp(5)))
    pcc.send(report(srp_id=1))
    pce.send(pcep.message(pcep.UPDATE, pcep.srp(2), pcep.lsp(5, delegate=False), pcep.ero()))
    assert (in_effect(tshark, capture), tshark.decode(capture).findings) == (marking(2), {})


def test_two_pces_know_one_lsp(tshark, capture):
    pce, pcc = pcep_session(capture)
    to_standby, _ = capture.connect(pcep.PORT, "192.0.2.3", "192.0.2.2")
    pce.send(pcep.initiate(1, "gold", pcep.ifit(AltMark(4660, 2))))
    to_standby.send(report(delegate=False))
    pcc.send(report(srp_id=1))
    assert (in_effect(tshark, capture), tshark.decode(capture).findings) == (marking(2), {})


def test_a_lost_session_leaves_lsps_stale_until_the_next_synchronisation_ends(tshark, capture):
    _, pcc = pcep_session(capture)
    pcc.send(report())
    pcc.send(report(plsp_id=6, name="silver", label=15002, objects=(ERO, asking(2, 7))))
    lost = pcc.send(b"", flags="FA")
    assert (name_of(tshark, capture, 15002), tshark.decode(capture)[lost]["ifit.change"]) == (["silver"], [STALE] * 2)
    _, pcc = pcep_session(capture)
    pcc.send(report(plsp_id=9, sync=True))
    assert states(tshark, capture) == ["active", "stale"]
    pcc.send(pcep.end_of_sync())
    assert (states(tshark, capture), name_of(tshark, capture, 15002)) == (["active", "withdrawn"], [])
    assert tshark.decode(capture).findings == {}


def test_a_skipped_synchronisation_keeps_everything(tshark, capture):
    """RFC 8232 section 3.2"""
    _, pcc = pcep_session(capture)
    pcc.send(report(pcep.database_version(7)))
    pcc.send(b"", flags="R")
    ends = capture.connect(pcep.PORT, "192.0.2.3", "192.0.2.1")
    for message in (pcep.open_message(pcep.capability(), pcep.database_version(7), stateful=0x7), pcep.keepalive()):
        for end in ends:
            end.send(message)
    assert in_effect(tshark, capture) == marking(2)


def test_a_psid_may_be_the_last_label_of_the_ero(tshark, capture):
    pcep_session(capture)[1].send(report(objects=(pcep.ero(16002, 16009, 15001),)))
    assert name_of(tshark, capture, 15001) == ["gold"]


def test_each_segment_list_has_its_own_options(tshark, capture):
    lists = [part for n, period in ((1, 2), (2, 4))
             for part in (pcep.path_attrib(pcep.ifit(AltMark(20 + n, period)), path_id=n), pcep.ero(16000 + n, 16009))]
    pcep_session(capture)[1].send(report(label=None, objects=lists))
    for step in range(24):
        for flow in (21, 22):
            capture.add(frames.labelled(16009, headers.flow_id_group(flow, step // 4 % 2)), at=1 + step / 2)
    flagged = [frame for frame in tshark.decode(capture).values() if frame.findings]
    assert {(*frame["ifit.mark.flowmon_id"], *frame.findings) for frame in flagged} == {
        (22, "ifit.mark.period_mismatch")}


@pytest.mark.parametrize("reported, wrong_list", [
    ({1: 2, 2: 4}, None), ({2: 4, 1: 2}, None), ({1: 2, 2: 2}, 2), ({1: 4, 2: 2}, 1)],
    ids=["as asked", "in another order", "one differs", "swapped"])
def test_each_segment_list_of_a_report_is_held_to_its_request(tshark, capture, reported, wrong_list):
    def lists(periods):
        return [part for n, period in periods.items() for part in (
            pcep.path_attrib(pcep.ifit(AltMark(20 + n, period)), path_id=n), pcep.ero(16000 + n, 16009))]
    pce, pcc = pcep_session(capture)
    pce.send(pcep.message(pcep.UPDATE, pcep.srp(1), pcep.lsp(5), *lists({1: 2, 2: 4})))
    answer = pcc.send(report(srp_id=1, label=None, objects=lists(reported)))
    decoded = tshark.decode(capture)
    assert decoded.findings == ({answer: ["ifit.report_mismatch"]} if wrong_list else {})
    assert not wrong_list or f"In segment list {wrong_list}," in decoded[answer].text


def test_the_first_of_a_repeated_object_or_tlv_counts(tshark, capture):
    pcep_session(capture)[1].send(report(pcep.symbolic_name("second"), pcep.path_segment(15002),
                                         objects=(ERO, asking(2), asking(30))))
    assert (in_effect(tshark, capture), name_of(tshark, capture, 15001)) == (marking(2), ["gold"])
