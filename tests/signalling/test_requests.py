"""A PCEP request is no proof until the PCC has answered it (RFC 8231 sections 5.8.3 and 7.2, RFC 8281 section 5.3)."""
import pytest

from carriers import pcep_session, states
from harness import pick
from packets import pcep
from packets.options import AltMark, Trace

MARKING, TRACE = pcep.ifit(AltMark(71)), pcep.ifit(Trace())
PASSED, FAILED, NOT_PROVED = range(3)


def named(kind, srp_id, plsp_id, *attributes, name="gold", tlvs=()):
    return pcep.message(kind, pcep.srp(srp_id), pcep.lsp(plsp_id, pcep.symbolic_name(name), *tlvs), pcep.ero(16004),
                        pcep.lspa(*attributes))


@pytest.fixture
def verdict(check, tshark, capture):
    return lambda demand: check("--ignore", "ifit.unanswered", "--require", demand, tshark.path_of(capture)).returncode


def rows(tshark, capture):
    return pick(tshark.table(capture, "ifit,policies"), "State", "Findings")


def test_an_ignored_initiate_is_first_not_proved_and_then_off(tshark, capture, verdict):
    pce, pcc = pcep_session(capture)
    pce.send(pcep.initiate(4, "gold", MARKING), at=10)
    pcc.send(pcep.keepalive(), at=39.9)
    pce.send(pcep.keepalive(), at=45)
    assert (rows(tshark, capture), verdict("gold:altmark")) == ([("active", "-")], NOT_PROVED)
    overdue = pcc.send(pcep.keepalive(), at=46)
    pcc.send(pcep.keepalive(), at=76)
    assert tshark.decode(capture).findings == {overdue: ["ifit.unanswered"]}
    assert (rows(tshark, capture), verdict("gold:altmark")) == (
        [("off (not answered)", "unanswered")], FAILED)
    pcc.send(named(pcep.REPORT, 4, 9, MARKING), at=80)
    assert (states(tshark, capture), verdict("gold:altmark")) == (["active"], PASSED)


def test_an_ignored_update_leaves_what_was_reported(tshark, capture, verdict):
    pce, pcc = pcep_session(capture)
    pcc.send(named(pcep.REPORT, 0, 9, MARKING))
    pce.send(pcep.update(5, 9, TRACE), at=10)
    assert [verdict(f"gold:{method}") for method in ("altmark", "trace", "e2e")] == [
        PASSED, NOT_PROVED, FAILED]
    overdue = pcc.send(pcep.keepalive(), at=40)
    assert tshark.decode(capture).findings == {overdue: ["ifit.unanswered"]}
    assert [verdict(f"gold:{method}") for method in ("altmark", "trace")] == [PASSED, FAILED]


def test_an_ignored_stop_leaves_ifit_on(tshark, capture, verdict):
    pce, pcc = pcep_session(capture)
    pcc.send(named(pcep.REPORT, 0, 9, MARKING))
    pce.send(pcep.update(5, 9), at=10)
    assert verdict("gold:none") == NOT_PROVED
    pcc.send(pcep.keepalive(), at=50)
    assert (rows(tshark, capture), verdict("gold:none")) == ([("active", "unanswered")], FAILED)


@pytest.mark.parametrize("answered_lsp, is_overdue", [(9, False), (12, True)])
def test_a_higher_id_answers_the_lower_ones_of_its_own_lsp(tshark, capture, answered_lsp, is_overdue):
    pce, pcc = pcep_session(capture)
    pce.send(pcep.update(5, 9, TRACE), at=10)
    pce.send(pcep.update(6, answered_lsp, TRACE), at=11)
    pcc.send(pcep.report(6, answered_lsp, TRACE), at=12)
    last = pcc.send(pcep.keepalive(), at=60)
    assert tshark.decode(capture).findings == ({last: ["ifit.unanswered"]} if is_overdue else {})


@pytest.mark.parametrize("tlvs, is_overdue", [([pcep.path_segment(15007)], True), ([], False)])
def test_only_requests_with_ifit_or_a_psid_are_watched(tshark, capture, tlvs, is_overdue):
    pce, pcc = pcep_session(capture)
    pce.send(named(pcep.UPDATE, 3, 9, tlvs=tlvs), at=10)
    last = pcc.send(pcep.keepalive(), at=60)
    assert tshark.decode(capture).findings == ({last: ["ifit.unanswered"]} if is_overdue else {})


@pytest.mark.parametrize("answer", ["not captured", "an error that names no request"])
def test_what_may_be_the_answer_prevents_the_finding(tshark, capture, verdict, answer):
    pce, pcc = pcep_session(capture)
    pce.send(pcep.initiate(4, "gold", MARKING), at=10)
    if answer == "not captured":
        pcc.segment(named(pcep.REPORT, 4, 9, MARKING))
    else:
        pcc.send(pcep.message(pcep.ERROR, pcep.error(6, 8)), at=11)
    for second in (41, 71, 101):
        pcc.send(pcep.keepalive(), at=second)
    assert "ifit.unanswered" not in sum(tshark.decode(capture).findings.values(), [])
    assert verdict("gold:altmark") == NOT_PROVED


def test_an_ignored_candidate_does_not_take_over(tshark, capture, verdict):
    pce, pcc = pcep_session(capture)
    pcc.send(pcep.message(
        pcep.REPORT, pcep.lsp(9), pcep.policy(30, "192.0.2.9", discriminator=1), pcep.ero(16004), pcep.lspa(MARKING)))
    pce.send(pcep.message(pcep.INITIATE, pcep.srp(2), pcep.lsp(0, pcep.symbolic_name("new")), pcep.ero(16005),
                          pcep.policy(30, "192.0.2.9", preference=200, discriminator=2), pcep.lspa(TRACE)), at=10)
    assert verdict("30:trace") == NOT_PROVED
    pcc.send(pcep.keepalive(), at=50)
    assert [verdict(f"30:{method}") for method in ("altmark", "trace")] == [PASSED, FAILED]


@pytest.mark.parametrize("answer, code", [
    (None, NOT_PROVED), (pcep.message(pcep.ERROR, pcep.srp(3), pcep.error(19, 1)), FAILED), ("report", PASSED)])
def test_a_requested_preference_is_no_proof_either(capture, verdict, answer, code):
    def candidate(kind, srp_id, plsp_id, preference, *attributes):
        return pcep.message(kind, pcep.srp(srp_id), pcep.lsp(plsp_id), pcep.ero(16004), pcep.lspa(*attributes),
                            pcep.policy(30, "192.0.2.9", preference=preference, discriminator=plsp_id))

    pce, pcc = pcep_session(capture)
    pcc.send(candidate(pcep.REPORT, 0, 1, 200) + candidate(pcep.REPORT, 0, 2, 100, MARKING))
    pce.send(candidate(pcep.UPDATE, 3, 1, 50))
    if answer:
        pcc.send(candidate(pcep.REPORT, 3, 1, 50) if answer == "report" else answer)
    assert verdict("30:altmark") == code


def test_a_repeated_initiate_is_the_same_lsp(tshark, capture):
    pce, pcc = pcep_session(capture)
    pce.send(pcep.initiate(4, "gold", MARKING))
    pce.send(pcep.initiate(5, "gold", MARKING))
    pcc.send(named(pcep.REPORT, 4, 9, MARKING))
    refusal = pcc.send(pcep.message(pcep.ERROR, pcep.srp(5), pcep.error(23, 1)))
    assert (states(tshark, capture), tshark.decode(capture).findings) == (["active"], {refusal: ["ifit.rejected"]})


@pytest.mark.parametrize("update, count", [(named(pcep.UPDATE, 5, 9, MARKING), 1), (pcep.update(5, 9, MARKING), 2)])
def test_the_direction_of_the_pce_alone(tshark, capture, verdict, update, count):
    """An update without a name cannot be tied to the PCInitiate, and so proves no second use of the FlowMonID."""
    pce, _ = pcep_session(capture, pcc_offer=None)
    pce.send(pcep.initiate(4, "gold", MARKING))
    pce.send(update)
    assert (states(tshark, capture), tshark.decode(capture).findings) == (["active"] * count, {})
    assert verdict("gold:altmark") == NOT_PROVED
