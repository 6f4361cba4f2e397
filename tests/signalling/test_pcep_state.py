"""Following LSPs through PCEP sessions, and what the peers agree on."""
from carriers import pcep_session
from harness import (ALTMARK, DEX, E2E, ENABLED, INCREMENTAL, MODIFIED, SAMPLES, STALE, STOPPED, TRACE, UNCHANGED,
                     WITHDRAWN,
                     pick)
from packets import pcep
from packets.options import AltMark, Dex, E2e, IncrementalTrace, RawOption, Trace

TRACING = pcep.ifit(Trace())


def error(*objects):
    return pcep.message(pcep.ERROR, *objects, pcep.error(19, 255))


def test_options_carry_over(tshark, capture):
    steps = [
        (pcep.ifit(Trace(), AltMark()), TRACE | ALTMARK, ENABLED),
        (pcep.ifit(), TRACE | ALTMARK, UNCHANGED),
        (pcep.ifit(AltMark(period=30)), TRACE | ALTMARK, MODIFIED),
        (pcep.ifit(IncrementalTrace()), INCREMENTAL | ALTMARK, MODIFIED),
        (pcep.ifit(RawOption(4, b"")), INCREMENTAL | ALTMARK, UNCHANGED),
        (b"", 0, STOPPED),
        (pcep.ifit(), 0, UNCHANGED),
        (pcep.ifit(E2e()), E2E, ENABLED),
    ]
    pce, _ = pcep_session(capture)
    numbers = [pce.send(pcep.update(srp_id, 7, step[0])) for srp_id, step in enumerate(steps, 1)]
    frames = tshark.decode(capture)
    assert [(frames[n]["ifit.active"], frames[n]["ifit.change"]) for n in numbers] == [
        ([active], [change]) for _, active, change in steps]
    assert [frames[n]["ifit.previous_in"] for n in numbers[1:]] == [[n] for n in numbers[:-1]]


def test_an_initiated_lsp_is_tied_by_its_srp_id(tshark, capture):
    pce, pcc = pcep_session(capture)
    gold = pce.send(pcep.initiate(1, "gold", TRACING))
    silver = pce.send(pcep.initiate(2, "silver", pcep.ifit(E2e())))
    silver_report = pcc.send(pcep.report(2, 8, pcep.ifit(E2e())))
    gold_report = pcc.send(pcep.report(1, 7, TRACING))
    later = pce.send(pcep.update(3, 7, pcep.ifit(Dex())))
    frames = tshark.decode(capture)
    assert (frames[gold]["ifit.report_in"], frames[silver]["ifit.report_in"]) == ([gold_report], [silver_report])
    assert (frames[gold_report]["ifit.request_in"], frames[gold_report]["ifit.change"]) == ([gold], [UNCHANGED])
    assert (frames[later]["ifit.active"], frames[later]["ifit.path_name"]) == ([TRACE | DEX], ["gold"])
    assert frames.findings == {}
    assert pick(tshark.table(capture, "ifit,paths"), "Path") == [("LSP 7 'gold'",), ("LSP 8 'silver'",)]


def test_removal_and_close(tshark, capture):
    pce, pcc = pcep_session(capture)
    for plsp_id in (1, 2, 3):
        pcc.send(pcep.report(0, plsp_id, pcep.ifit(Trace(plsp_id))))
    endings = [pcc.send(pcep.message(pcep.REPORT, pcep.lsp(1, remove=True))),
               pce.send(pcep.message(pcep.INITIATE, pcep.srp(5, remove=True), pcep.lsp(2))),
               pcc.send(pcep.message(pcep.REPORT, pcep.lsp(4, remove=True), pcep.lspa(TRACING)))]
    reused = pcc.send(pcep.report(0, 1, pcep.ifit(E2e())))
    closed = pce.send(pcep.close())
    frames = tshark.decode(capture)
    assert [(frames[n]["ifit.change"], frames[n]["ifit.active"]) for n in endings] == [([WITHDRAWN], [0])] * 3
    assert (frames[reused]["ifit.active"], frames[reused]["ifit.change"]) == ([E2E], [ENABLED])
    assert (sorted(frames[closed]["ifit.lsp.plsp_id"]), frames[closed]["ifit.change"]) == ([1, 3], [STALE] * 2)
    assert frames.findings == {}


def test_negotiation(tshark, capture):
    everything, nothing = (pcep.capability(),), ()
    cases = [  # the PCC's offer, the PCE's, what is then active, and who is named
        (everything, everything, TRACE | E2E, []),
        ((pcep.capability(0),), everything, TRACE | E2E, []),
        (nothing, everything, 0, ["PCC"]),
        (everything, nothing, 0, ["PCE"]),
        (nothing, nothing, 0, ["PCE", "PCC"]),
        ((pcep.capability(TRACE),), everything, TRACE, ["PCC"]),
        (None, everything, TRACE | E2E, []),
        (None, None, TRACE | E2E, []),
        (None, nothing, 0, ["PCE"]),
    ]
    update = pcep.update(1, 7, pcep.ifit(Trace(), E2e()))
    numbers = [pcep_session(capture, pcc, pce, f"192.0.2.{10 + n}")[0].send(update)
               for n, (pcc, pce, _, _) in enumerate(cases)]
    frames = tshark.decode(capture)
    for number, (_, _, active, blamed) in zip(numbers, cases):
        assert frames[number]["ifit.active"] == [active]
        assert frames[number].findings == ["ifit.not_advertised"] * len(blamed)
        assert all(f"the {side}'s OPEN" in frames[number].text for side in blamed)
    assert frames[numbers[5]].text.startswith("warning: E2E is used")
    assert frames[numbers[6]]["ifit.negotiation"] == ["PCE: offers every method; PCC: OPEN not captured"]


def test_a_guessed_type_is_never_called_not_advertised(tshark, capture):
    pce, _ = pcep_session(capture, (), ())
    pce.send(pcep.update(1, 7, pcep.ifit(Trace(), kind=65300)))
    last = pce.send(pcep.update(2, 7, pcep.ifit(kind=65300)))
    frames = tshark.decode(capture)
    assert frames[last]["ifit.active"] == [TRACE]
    assert "ifit.not_advertised" not in sum(frames.findings.values(), [])


def test_reports_are_held_to_their_requests(tshark, capture):
    cases = [  # requested, reported, and the difference
        (pcep.ifit(Trace(), E2e()), pcep.ifit(E2e(), Trace()), None),
        (pcep.ifit(Trace(), E2e()), pcep.ifit(), None),
        (pcep.ifit(AltMark(period=10)), pcep.ifit(AltMark(period=30)), "period 10 s requested, 30 s reported"),
        (pcep.ifit(Dex(flow_id=1)), pcep.ifit(Dex(flow_id=2)), "flow id 1 requested, 2 reported"),
        (TRACING, b"", "Trace requested but not reported"),
        (b"", TRACING, "Trace reported but not requested"),
    ]
    pce, pcc = pcep_session(capture)
    numbers = []
    for n, (requested, reported, _) in enumerate(cases, 1):
        pce.send(pcep.update(n, n, requested))
        numbers.append(pcc.send(pcep.report(n, n, reported)))
    frames = tshark.decode(capture)
    for number, (_, _, difference) in zip(numbers, cases):
        assert frames[number]["ifit.request_in"] == [number - 1]
        assert frames[number].findings == (["ifit.report_mismatch"] if difference else [])
        assert (difference or "") in frames[number].text


def test_a_rejected_request_leaves_what_was_in_effect(tshark, capture):
    pce, pcc = pcep_session(capture)
    pcc.send(pcep.report(0, 7, TRACING))
    request = pce.send(pcep.update(1, 7, pcep.ifit(Dex())))
    rejection = pcc.send(error(pcep.srp(1)))
    pce.send(pcep.initiate(2, "gold", TRACING))
    never_set_up = pcc.send(error(pcep.srp(2)))
    pce.send(pcep.message(pcep.UPDATE, pcep.srp(3), pcep.lsp(8), pcep.lspa(TRACING)))
    bare = pcc.send(error())
    pcc.send(pcep.message(pcep.REQUEST, pcep.rp(1), pcep.lspa(TRACING)))
    query = pce.send(error(pcep.rp(1)))
    pce.send(pcep.update(4, 9))
    pcc.send(error(pcep.srp(4)))
    frames = tshark.decode(capture)
    assert frames.findings == {number: ["ifit.rejected"] for number in (rejection, never_set_up, bare, query)}
    assert (frames[rejection]["ifit.active"], frames[request]["ifit.error_in"]) == ([TRACE], [rejection])
    assert pick(tshark.table(capture, "ifit,paths"), "State") == [
        ("active",), ("withdrawn (rejected)",), ("off (rejected)",)]


def test_one_error_may_answer_several_requests(tshark, capture):
    pce, pcc = pcep_session(capture)
    for n in (1, 2):
        pce.send(pcep.update(n, n, TRACING))
    last = pcc.send(error(pcep.srp(1), pcep.srp(2)))
    assert tshark.decode(capture).findings == {last: ["ifit.rejected"] * 2}


def test_a_capture_that_starts_in_mid_session_accuses_nobody(tshark, capture):
    pce, pcc = pcep_session(capture, None, None)
    pcc.send(pcep.report(40, 1, TRACING))
    pce.send(pcep.update(41, 2, pcep.ifit(AltMark())))
    pcc.send(pcep.report(41, 2, pcep.ifit(Trace(), AltMark())))
    as_before = pce.send(pcep.update(42, 3, pcep.ifit()))
    pcc.send(pcep.report(42, 3, TRACING))
    frames = tshark.decode(capture)
    assert frames.findings == {}
    assert frames[as_before]["ifit.state"] == ["unknown (as before the capture)"]


def test_a_lost_segment_accuses_nobody(tshark, capture):
    pce, pcc = pcep_session(capture)
    pce.send(pcep.update(1, 7, TRACING))
    pce.segment(pcep.update(2, 7, pcep.ifit(E2e())))
    pce.send(pcep.update(3, 7, pcep.ifit(Dex())))
    last = pcc.send(pcep.report(3, 7, pcep.ifit(Trace(), E2e(), Dex())))
    frames = tshark.decode(capture)
    assert (frames[last]["ifit.active"], frames.findings) == ([TRACE | E2E | DEX], {last: ["ifit.incomplete"]})


def test_retransmissions_accuse_nobody(tshark, capture):
    pce, pcc = pcep_session(capture, None)
    opening = pcc.segment(pcep.open_message(pcep.capability()))
    request, answer = pce.segment(pcep.initiate(1, "gold", TRACING)), pcc.segment(pcep.report(1, 7, TRACING))
    for frame in (opening, request, answer):
        capture.add(frame)
    pce.send(pcep.update(2, 7, pcep.ifit(Trace(5))))
    for frame in (opening, request, answer):
        capture.add(frame, at=capture.now + 1)
    last = pcc.send(pcep.report(2, 7, pcep.ifit(Trace(5))))
    for arguments in ((), ("-o", "tcp.no_subdissector_on_error:FALSE", "-o", "tcp.desegment_tcp_streams:FALSE")):
        frames = tshark.decode(capture, *arguments)
        assert (frames[last]["ifit.change"], frames.findings) == ([UNCHANGED], {})


def test_a_restart_forgets_offers_and_lsps(tshark, capture):
    pce, pcc = pcep_session(capture, ())
    pce.send(pcep.update(1, 7, TRACING))
    pcc.send(pcep.open_message(pcep.capability()))
    pce.send(pcep.open_message(pcep.capability()))
    last = pce.send(pcep.update(1, 7, pcep.ifit(E2e())))
    frame = tshark.decode(capture)[last]
    assert (frame["ifit.active"], frame["ifit.previous_in"], frame.findings) == ([E2E], [], [])


def test_the_table_says_why_not(tshark):
    assert pick(tshark.table(SAMPLES / "pcep-findings.pcapng", "ifit,paths"), "Path", "State", "Findings") == [
        ("LSP 7", "off (rejected)", "not_advertised, rejected"),
        ("LSP 8", "stale", "report_mismatch")]


def test_an_error_after_the_report_rejects_nothing(tshark, capture):
    pce, pcc = pcep_session(capture)
    pce.send(pcep.update(1, 7, TRACING))
    pcc.send(pcep.report(1, 7, TRACING))
    pcc.send(error(pcep.srp(1)))
    later = pce.send(pcep.update(2, 7, pcep.ifit()))
    frames = tshark.decode(capture)
    assert (frames[later]["ifit.active"], frames.findings) == ([TRACE], {})


def test_an_initiated_lsp_inherits_nothing_from_the_last_with_its_number(tshark, capture):
    pce, pcc = pcep_session(capture)
    pce.send(pcep.update(1, 7, TRACING))
    pce.send(pcep.initiate(2, "new", pcep.ifit(E2e())))
    report = pcc.send(pcep.report(2, 7, pcep.ifit(E2e())))
    later = pce.send(pcep.update(3, 7, pcep.ifit()))
    frames = tshark.decode(capture)
    assert [frames[n]["ifit.active"] for n in (report, later)] == [[E2E], [E2E]]
