"""Data packets against what was signalled for their path."""
import random

import pytest

from carriers import pcep_session
from harness import SAMPLES, pick
from packets import bgp, frames, headers, pcep
from packets.capture import Capture
from packets.options import AltMark, Dex, E2e, Trace

ROUTE = bgp.segment_list(frames.DESTINATION)


class Flow:
    """One policy and its traffic. Many share a capture, which is sorted by time."""

    def __init__(self, capture, number):
        self.capture, self.number = capture, number
        self.controller, _ = capture.connect(bgp.PORT)

    def signal(self, at, period=None, **mode):
        options = [] if period is None else [AltMark(self.number, period, **mode)]
        self.controller.send(bgp.announce(bgp.ifit(*options), to=bgp.nlri(self.number)), at=at)

    def packet(self, at, colour, header=headers.hop_by_hop):
        self.capture.add(frames.ipv6(header(headers.mark_option(self.number, colour))), at=at)

    def traffic(self, start, end, period, gap=0.5, header=headers.hop_by_hop, jitter=lambda: 0):
        for step in range(round((end - start) / gap)):
            sent = start + step * gap
            self.packet(sent + 0.01 + jitter(), int(sent // period) % 2, header)


def steady(flow):
    flow.signal(0, 4)
    flow.traffic(3, 21, 4)


def reordered_at_the_edges(flow):
    noise = random.Random(1)
    flow.signal(0, 4)
    flow.traffic(1, 25, 4, gap=0.2, jitter=lambda: noise.uniform(0, 1.2))


def sparse(flow):
    noise = random.Random(2)
    flow.signal(0, 2)
    for sent in sorted(noise.uniform(1, 200) for _ in range(60)):
        flow.packet(sent, int(sent // 2) % 2)


def one_packet_every_other_batch(flow):
    flow.signal(0, 2)
    flow.traffic(1, 60, 2, gap=4)


def idle_for_a_while(flow):
    flow.signal(0, 4)
    flow.traffic(1, 10, 4)
    flow.traffic(41, 55, 4)


def follows_a_change_after_its_batch(flow):
    flow.signal(0, 10)
    flow.traffic(1, 30, 10)
    flow.signal(24, 2)
    flow.traffic(30, 44, 2)


def follows_a_longer_period(flow):
    flow.signal(0, 2)
    flow.traffic(1, 12, 2)
    flow.signal(10.5, 6)
    flow.traffic(12, 40, 6)


def stops_in_time(flow):
    flow.signal(0, 4)
    flow.traffic(1, 17, 4)
    flow.signal(10)


def either_mode_is_allowed(flow):
    flow.signal(0, 4, hop_by_hop=True, end_to_end=True)
    flow.traffic(1, 9, 4, header=headers.destination)


def too_fast(flow):
    flow.signal(0, 10)
    flow.traffic(1, 13, 2)


def too_slow(flow):
    flow.signal(0, 2)
    flow.traffic(1, 19, 6)


def never_changes_colour(flow):
    flow.signal(0, 2)
    flow.traffic(1, 30, 1000)


def wrong_mode(flow):
    flow.signal(0, 4, hop_by_hop=True)
    flow.traffic(1, 12, 4, header=headers.destination)


def does_not_stop(flow):
    flow.signal(0, 4)
    flow.traffic(1, 24, 4)
    flow.signal(7.9)


CORRECT = [steady, reordered_at_the_edges, sparse, one_packet_every_other_batch, idle_for_a_while,
           follows_a_change_after_its_batch, follows_a_longer_period, stops_in_time, either_mode_is_allowed]
# the finding, how many batches can have it, and what its text holds
WRONG = {
    too_fast: ("ifit.mark.period_mismatch", range(3, 6), ["lasted 2.0 s", "period of 10 s"]),
    too_slow: ("ifit.mark.period_mismatch", range(2, 4), ["lasted 6.0 s", "period of 2 s"]),
    never_changes_colour: ("ifit.mark.period_mismatch", [1], ["not changed its L flag", "period of 2 s"]),
    wrong_mode: ("ifit.mark.mode_mismatch", [3], ["marked end-to-end", "expected hop-by-hop marking as signalled"]),
    does_not_stop: ("ifit.after_stop", [2], ["expected none after 8 s"]),
}


@pytest.fixture(scope="module")
def flows(tshark):
    capture = Capture()
    numbers = {story: number for number, story in enumerate([*CORRECT, *WRONG], 100)}
    for story, number in numbers.items():
        story(Flow(capture, number))
    capture.frames.sort(key=lambda frame: frame.time)
    decoded = tshark.decode(capture).values()
    return {story: [frame for frame in decoded if frame["ifit.mark.flowmon_id"] == [number]]
            for story, number in numbers.items()}


@pytest.mark.parametrize("story", CORRECT, ids=lambda story: story.__name__)
def test_correct_traffic_raises_nothing(flows, story):
    assert flows[story][0]["ifit.signalled_in"]
    assert [frame.text for frame in flows[story] if frame.findings] == []


@pytest.mark.parametrize("story", WRONG, ids=lambda story: story.__name__)
def test_wrong_traffic_raises_once_a_batch(flows, story):
    finding, counts, parts = WRONG[story]
    flagged = [frame for frame in flows[story] if frame.findings]
    assert len(flagged) in counts
    assert len({frame["ifit.mark.batch"][0] for frame in flagged}) == len(flagged)
    assert all(frame.findings == [finding] and all(part in frame.text for part in parts) for frame in flagged)


def test_stragglers_stay_in_their_batch(flows):
    packets = flows[reordered_at_the_edges]
    assert {(frame["ifit.mark.batch"][0], frame["ifit.mark.l"][0]) for frame in packets} == {
        (batch, (batch - 1) % 2) for batch in range(1, 8)}


def ioam(option, **addresses):
    is_edge_to_edge = option[:1] + option[3:4] == bytes([headers.IOAM_IMMUTABLE, 3])
    return frames.ipv6((headers.destination if is_edge_to_edge else headers.hop_by_hop)(option), **addresses)


def test_what_ties_a_packet_to_its_path(tshark, capture):
    controller, _ = capture.connect(bgp.PORT)
    pce, _ = pcep_session(capture)

    def announce(name, color, *parts, endpoint=bgp.ENDPOINT):
        controller.send(bgp.announce(bgp.policy_name(name), *parts, to=bgp.nlri(color, endpoint)))
    announce("by flow", 1, bgp.ifit(Dex(1, flow_id=5)))
    announce("by endpoint", 2, bgp.ifit(Trace(2)), endpoint=frames.DESTINATION)
    announce("by last SID", 3, ROUTE, bgp.ifit(Trace(3)))
    announce("by PSID", 4, bgp.segment_list(bgp.path_segment(17001), 16009), bgp.ifit(Trace(4)))
    for color in (5, 6):
        announce("one of two", color, ROUTE, bgp.ifit(Trace(5), AltMark(55)))
    pce.send(pcep.initiate(1, "by FlowMonID", pcep.ifit(AltMark(77))))
    via = "2001:db8::2"
    packets = [
        (ioam(headers.ioam_dex(1, flow_id=5), destination=via), "by flow"),
        (ioam(headers.ioam_trace(2)), "by endpoint"),
        (frames.ipv6(headers.hop_by_hop(headers.ioam_trace(3)), headers.srh([via, frames.DESTINATION]),
                     destination=via), "by last SID"),
        (frames.labelled(16009, 17001)[:22] + ioam(headers.ioam_trace(4), destination=via)[14:], "by PSID"),
        (frames.labelled(16009, headers.flow_id_group(77)), "by FlowMonID"),
        (ioam(headers.ioam_trace(2, 0x800000), destination=via), None),
        (ioam(headers.ioam_trace(5, 0x800000)), None),
        (ioam(headers.mark_option(55)), None),
        (ioam(headers.mark_option(99)), None),
    ]
    numbers = [capture.add(packet) for packet, _ in packets]
    decoded = tshark.decode(capture)
    assert [decoded[n]["ifit.path_name"] for n in numbers] == [[name] if name else [] for _, name in packets]
    assert [decoded[n]["ifit.signalled_in"] for n in numbers] == [[3], [4], [5], [6], [9], [], [], [], []]
    assert [n for n in numbers if decoded[n].findings] == []
    assert [row["Packets"] for row in tshark.table(capture, "ifit,paths")] == [1, 1, 1, 1, 0, 0, 1]


def test_ioam_is_held_to_its_signalling_once_a_change(tshark, capture):
    cases = [  # signalled, sent, and the difference
        (Trace(1), headers.ioam_trace(1, flags=8), None),
        (Dex(2, flow_id=2), headers.ioam_dex(2, flow_id=2, sequence=9), None),
        (E2e(3), headers.ioam_e2e(3), None),
        (Trace(4), headers.ioam_trace(4, 0x800000), "Trace type 0xf00000 signalled, 0x800000 observed"),
        (Trace(5), headers.ioam_trace(5, flags=2), "flags 0x0 signalled, 0x2 observed"),
        (Trace(6), headers.ioam_trace(6, incremental=True), "Trace signalled, IncTrace observed"),
        (Dex(7, flow_id=7), headers.ioam_dex(70, flow_id=7), "namespace 7 signalled, 70 observed"),
        (E2e(8, 0x2000), headers.ioam_e2e(8), "type 0x2000 signalled, 0x4000 observed"),
    ]
    controller, _ = capture.connect(bgp.PORT)
    expected = {}
    for color, (signalled, sent, difference) in enumerate(cases):
        controller.send(bgp.announce(ROUTE, bgp.ifit(signalled), to=bgp.nlri(color)))
        expected[capture.add(ioam(sent))] = difference
        capture.add(frames.ipv6())
        capture.add(ioam(sent))
    decoded = tshark.decode(capture)
    assert decoded.findings == {number: ["ifit.ioam.mismatch"] for number, text in expected.items() if text}
    assert all(decoded[n]["ifit.signalled_in"] == [n - 1] and (text or "") in decoded[n].text
               for n, text in expected.items())


def test_ioam_gets_time_to_follow_a_change_or_a_stop(tshark, capture):
    controller, _ = capture.connect(bgp.PORT)
    old = ioam(headers.ioam_trace())
    controller.send(bgp.announce(ROUTE, bgp.ifit(Trace())), at=0)
    controller.send(bgp.announce(ROUTE, bgp.ifit(Trace(trace_type=0x800000))), at=10)
    _, late, _ = (capture.add(old, at=at) for at in (10.5, 13, 14))
    controller.send(bgp.withdraw(), at=20)
    _, still, _ = (capture.add(old, at=at) for at in (39, 41, 42))
    assert tshark.decode(capture).findings == {late: ["ifit.ioam.mismatch"], still: ["ifit.after_stop"]}


def test_a_policy_on_both_sides_of_a_reflector_has_its_packets_in_both_rows(tshark, capture):
    for client in ("192.0.2.1", "192.0.2.2"):
        capture.connect(bgp.PORT, client)[0].send(bgp.announce(bgp.ifit(AltMark())))
    capture.add(ioam(headers.mark_option(4660)))
    assert pick(tshark.table(capture, "ifit,paths"), "Packets") == [(1,), (1,)]


def test_the_story(tshark):
    story = SAMPLES / "story.pcapng"
    flagged = [frame for frame in tshark.decode(story).values() if frame.findings]
    assert {(frame["ifit.path_name"][0], *frame.findings) for frame in flagged} == {
        ("silver", "ifit.mark.period_mismatch")}
    assert pick(tshark.table(story, "ifit,flows"), "Flow", "Period (s)", "Packets", "Lost") == [
        (4660, 6, 74, 2), (4661, 2, 74, 0)]


def test_a_path_segment_ties_a_mark_whose_flow_does_not(tshark, capture):
    """Flow 4660 is on two policies, and flow 99 on none; neither is held to the path's period."""
    controller, _ = capture.connect(bgp.PORT)
    gold, silver = (controller.send(bgp.announce(bgp.segment_list(bgp.path_segment(17000 + color), 16009),
                                                 bgp.ifit(AltMark(4660)), to=bgp.nlri(color))) for color in (1, 2))
    packets = [capture.add(frames.labelled(16009, label, headers.flow_id_group(flow)))
               for label, flow in ((17001, 4660), (17002, 4660), (17001, 99), (30000, 4660))]
    decoded = tshark.decode(capture)
    assert [decoded[n]["ifit.signalled_in"] for n in packets] == [[gold], [silver], [gold], []]
    assert decoded.findings == {silver: ["ifit.flowmon_reused"], packets[2]: ["ifit.mark.flow_mismatch"]}
