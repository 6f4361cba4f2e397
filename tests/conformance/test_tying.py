"""Which path a packet is on, and what it lacks."""
import pytest

from carriers import bgp_session, pcep_session
from harness import pick
from packets import bgp, frames, headers, pcep
from packets.options import AltMark, Trace

SIDS = ["fc00:0:2::", "fc00:0:5::", "fc00:0:9::"]
WRONG_TRACE = headers.hop_by_hop(headers.ioam_trace(7, 0x800000))
GOLD = bgp.segment_list(bgp.path_segment(15001), 16002, 16009)


def signal(capture, *parts, at=0, **options):
    return capture.connect(bgp.PORT)[0].send(bgp.announce(*parts, **options), at=at)


def found(tshark, capture, *arguments):
    return [name for names in tshark.decode(capture, *arguments).findings.values() for name in names]


def send(capture, build, seconds=12, start=1, **options):
    """Two packets a second. BUILD gets the time and a serial number."""
    for serial in range(2 * start, 2 * (start + seconds)):
        capture.add(build(serial / 2, serial), at=serial / 2, **options)


@pytest.mark.parametrize("destination, segments, left, is_tied", [
    (SIDS[0], SIDS, 2, True), (SIDS[1], SIDS[1:], 1, True),
    (SIDS[0], [*SIDS, "fc00:0:9:e004::"], 3, True), (SIDS[0], [*SIDS[:2], "fc00:0:9:e004::"], 2, True),
    ("fc00:0:2:5:9::", None, 0, True), ("fc00:0:2:5:9:e004::", None, 0, True), ("fc00:0:5:9:e004::", None, 0, True),
    (SIDS[0], [SIDS[0], "fc00:0:6::", "fc00:0:8::"], 2, False), ("fc00:0:2:6:8::", None, 0, False),
], ids=["whole", "reduced", "a service SID after", "a service SID in place", "compressed", "compressed with a service",
        "shifted", "another list", "another container"])
def test_srv6_traffic_is_tied_by_its_sids(tshark, capture, destination, segments, left, is_tied):
    signal(capture, bgp.segment_list(*SIDS), bgp.ifit(Trace(7)))
    capture.add(frames.ipv6(WRONG_TRACE, *([headers.srh(segments, left=left)] if segments else []),
                            destination=destination))
    frame = tshark.decode(capture)[2]
    assert (frame["ifit.path.color"], frame.findings) == (([100], ["ifit.ioam.mismatch"]) if is_tied else ([], []))


UNMARKED = {"MPLS": (GOLD, lambda time, serial: frames.labelled(16009, 15001, serial=serial)),
            "SRv6": (bgp.segment_list(*SIDS),
                     lambda time, serial: frames.ipv6(headers.srh(SIDS), destination=SIDS[0], serial=serial))}


@pytest.mark.parametrize("last, is_tied", [("2001:db8:3::2", True), ("2001:db8:3::6", False)])
def test_sids_that_differ_only_at_their_end_are_different_nodes(tshark, capture, last, is_tied):
    signal(capture, bgp.segment_list("2001:db8:3::5", "2001:db8:3::2"), bgp.ifit(Trace(7)))
    capture.add(frames.ipv6(WRONG_TRACE, headers.srh(["2001:db8:3::5", last]), destination="2001:db8:3::5"))
    assert tshark.decode(capture)[2]["ifit.path.color"] == [100] * is_tied


@pytest.mark.parametrize("kind", UNMARKED)
@pytest.mark.parametrize("seconds, findings", [(4, []), (12, ["ifit.mark.missing"])])
def test_two_periods_without_a_mark(tshark, capture, kind, seconds, findings):
    route, build = UNMARKED[kind]
    signal(capture, route, bgp.ifit(AltMark(period=2)))
    send(capture, build, seconds)
    assert found(tshark, capture) == findings
    assert pick(tshark.table(capture, "ifit,policies"), "Packets") == [(2 * seconds,)]
    assert len(tshark.fields(capture, ["frame.number"], "-Y", "ifit.path.color == 100 && !bgp")) == 2 * seconds


def test_a_path_that_nothing_names(tshark, capture):
    """A faulty PCE sends SRP-ID 0 and no symbolic name, and the LSP has no PLSP-ID yet."""
    pce, _ = pcep_session(capture)
    pce.send(pcep.message(pcep.INITIATE, pcep.srp(0), pcep.lsp(0, pcep.path_segment(15001)), pcep.ero(16002, 16009),
                          pcep.lspa(pcep.ifit(AltMark(period=2)))))
    send(capture, UNMARKED["MPLS"][1])
    pce.send(pcep.close(), at=14)
    assert "(null)" not in tshark.output(capture)
    assert found(tshark, capture) == ["ifit.mark.missing"]


def marked(flow, period=2, *labels):
    return lambda time, serial: frames.labelled(*(labels or (16009, 15001)),
                                                headers.flow_id_group(flow, int(time // period) % 2), serial=serial)


def test_a_point_beyond_the_tail_end_misses_no_mark(tshark, capture):
    signal(capture, GOLD, bgp.ifit(AltMark(period=2)))
    send(capture, marked(4660), 4)
    send(capture, UNMARKED["MPLS"][1], 12, interface=1)
    assert found(tshark, capture) == []
    assert pick(tshark.table(capture, "ifit,policies"), "Packets") == [(24,)]


def test_marks_that_are_not_decoded_are_not_missing(tshark, capture):
    signal(capture, GOLD, bgp.ifit(AltMark(period=2)))
    send(capture, marked(4660))
    assert found(tshark, capture, "--disable-heuristic", "ifit_mpls") == []


def test_a_stale_path_is_counted_but_not_judged(tshark, capture):
    controller, _ = bgp_session(capture, restart_time=120)
    controller.send(bgp.announce(GOLD, bgp.ifit(AltMark(period=2))))
    controller.send(b"", flags="R")
    send(capture, marked(4660, 5), 20)
    assert (found(tshark, capture), pick(tshark.table(capture, "ifit,policies"), "Packets")) == ([], [(40,)])


def test_another_flowmon_id_is_reported_once_a_period(tshark, capture):
    signal(capture, GOLD, bgp.ifit(AltMark(period=2)))
    send(capture, marked(4661))
    assert found(tshark, capture) == ["ifit.mark.flow_mismatch"] * 6


def test_the_old_flowmon_id_may_finish_its_batch(tshark, capture):
    controller, _ = capture.connect(bgp.PORT)
    controller.send(bgp.announce(GOLD, bgp.ifit(AltMark(4660, 2))), at=0)
    send(capture, marked(4660), 5)
    controller.send(bgp.announce(GOLD, bgp.ifit(AltMark(4661, 2))), at=4.2)
    send(capture, marked(4661), start=6)
    capture.frames.sort(key=lambda frame: frame.time)
    assert found(tshark, capture) == []


@pytest.mark.parametrize("period, findings, counted", [(2, set(), 0), (10, set(), 1),
                                                       (5, {"ifit.mark.period_mismatch"}, 0)])
def test_packets_that_fit_a_standby_are_counted_there(tshark, capture, period, findings, counted):
    controller, _ = capture.connect(bgp.PORT)
    for distinguisher, signalled, rank in ((1, 2, 200), (2, 10, 100)):
        controller.send(bgp.announce(bgp.ifit(AltMark(period=signalled)), to=bgp.nlri(distinguisher=distinguisher),
                                     rank=rank))
    send(capture, marked(4660, period, 16009), 60)
    packets = [row["Packets"] for row in tshark.table(capture, "ifit,paths")]
    assert (set(found(tshark, capture)), packets.index(max(packets))) == (findings, counted)


def test_other_hosts_with_the_same_flowmon_id_are_strangers(tshark, capture):
    signal(capture, bgp.ifit(AltMark(period=2)), to=bgp.nlri(endpoint=frames.DESTINATION))
    for source, destination, period in (("2001:db8::77", "2001:db8::78", 5), (frames.SOURCE, frames.DESTINATION, 2)):
        send(capture, lambda time, serial: frames.ipv6(
            headers.hop_by_hop(headers.mark_option(4660, time // period % 2)),
            serial=serial, source=source, destination=destination), 20)
    capture.frames.sort(key=lambda frame: frame.time)
    policies, flows = tshark.tables(capture, ["ifit,policies", "ifit,flows"])
    assert (found(tshark, capture), pick(policies, "Packets")) == ([], [(40,)])
    assert pick(flows, "Path") == [("-",), ("color 100 to 2001:db8::9",)]


def test_a_clock_downstream_is_not_held_against_the_headend(tshark, capture):
    controller, _ = capture.connect(bgp.PORT)
    controller.send(bgp.announce(bgp.ifit(AltMark(period=2))), at=0)
    send(capture, marked(4660, 2, 16002, 16009), 20)
    controller.send(bgp.withdraw(), at=21)
    for serial in range(2, 42):
        capture.add(marked(4660, 2, 16009)(serial / 2, serial), at=serial / 2 + 31, interface=1)
    batches = tshark.decode(capture).column("ifit.mark.batch")
    assert (found(tshark, capture), batches[1:41]) == ([], batches[42:])


@pytest.mark.parametrize("labels, findings", [
    ((16009,), ["psid.missing"]), ((16009, 15001), []), ((15001,), []), ((30000,), []),
    ((17009, 15001), ["psid.unexpected_sid"]),
], ids=["missing", "there", "after the pop", "no last SID", "another SRGB"])
def test_a_packet_that_its_flow_id_ties_needs_its_psid(tshark, capture, labels, findings):
    signal(capture, GOLD, bgp.ifit(AltMark()))
    capture.add(marked(4660, 2, *labels)(0, 0), at=1)
    assert found(tshark, capture) == findings


def test_the_path_segment_drafts_other_rules(tshark, capture):
    special = signal(capture, bgp.segment_list(bgp.path_segment(7), 16009), to=bgp.nlri(1))
    deep = signal(capture, bgp.segment_list(bgp.path_segment(15001), 16001, 16002, 16003, 16009))
    gal = capture.add(frames.labelled(16009, 15001, 13, 30000))
    assert tshark.decode(capture, "-o", "psid.msd:4").findings == {
        special: ["psid.invalid_value"], deep: ["psid.msd_exceeded"], gal: ["psid.gal_above"]}
