"""Counts, loss and delay between capture points, in the tables psid,paths and ifit,flows."""
import random

import pytest
from scapy.layers.inet import IP, TCP, UDP
from scapy.layers.inet6 import ICMPv6TimeExceeded, IPv6
from scapy.layers.l2 import GRE, Dot1Q
from scapy.layers.vxlan import VXLAN

from harness import LABEL_FILE, SAMPLES, pick, uat
from packets import bgp, frames, headers

DELAYS = ("Min delay (ms)", "Mean delay (ms)", "Max delay (ms)")
GOLD = uat([15001, "gold", 16009])


def cross(capture, build, count=20, lost=(3, 11), upstream=0, downstream=1):
    """Packets 0.1 s apart. Even ones take 2 ms, and odd ones 5 ms."""
    for serial in range(count):
        capture.add(build(serial, False), at=serial / 10, interface=upstream)
        if serial not in lost:
            capture.add(build(serial, True), at=serial / 10 + (0.005 if serial % 2 else 0.002), interface=downstream)


def on_gold(serial, later):
    return frames.labelled(*([(15001, 62)] if later else [16002, 16009, 15001]), serial=serial)


def marked(serial, later):
    mark = headers.mark_option(4660, serial // 5 % 2, timed=serial % 5 == 0)
    segments = ["2001:db8::2", frames.DESTINATION]
    return frames.ipv6(headers.hop_by_hop(mark), headers.srh(segments, left=0 if later else 1), serial=serial,
                       destination=segments[later], hop_limit=64 - later)


def in_any_order(capture, order):
    if order == "downstream first":
        capture.frames.sort(key=lambda frame: -frame.interface)
    elif order == "shuffled":
        random.Random(1).shuffle(capture.frames)


def test_related_paths_stand_side_by_side(tshark, capture):
    for labels in ((16009, 15001), (16002, 15012), (16009, 15001, 30000), (16001, 15101)):
        capture.add(frames.labelled(*labels))
    size = len(frames.labelled(16009, 15001))
    rows = tshark.table(capture, "psid,paths", *LABEL_FILE)
    assert pick(rows, "Path", "Label", "Role", "Packets", "Bytes", "Lost") == [
        ("gold", 15001, "primary", 2, 2 * size + 4, "-"), ("gold-return", 15101, "-", 1, size, "-"),
        ("gold-backup", 15002, "secondary", 0, 0, "-"), ("A to B", 15012, "-", 1, size, "-")]


@pytest.mark.parametrize("order, upstream", [("by time", 0), ("downstream first", 0), ("shuffled", 1)])
def test_loss_and_delay_of_a_path(tshark, capture, order, upstream):
    cross(capture, on_gold, upstream=upstream, downstream=1 - upstream)
    in_any_order(capture, order)
    mean = pytest.approx((10 * 2 + 8 * 5) / 18, abs=0.001)
    assert pick(tshark.table(capture, "psid,paths", *GOLD), "Packets", "Lost", *DELAYS) == [(20, 2, 2, mean, 5)]
    delays = tshark.decode(capture, *GOLD).column("psid.delay")
    assert [bool(delay) for delay in delays] == [frame.interface != upstream for frame in capture.frames]
    assert sorted(sum(delays, [])) == [0.002] * 10 + [0.005] * 8


def test_three_points_measure_from_first_to_last(tshark, capture):
    for serial in range(10):
        for hop, interface in enumerate((2, 0, 1)):
            if hop < {4: 1, 5: 2}.get(serial, 3):
                capture.add(on_gold(serial, hop), at=serial + hop / 1000, interface=interface)
    total, hops = tshark.tables(capture, ["psid,paths", "ifit,hops"], *GOLD)
    assert pick(total, "Packets", "Lost", *DELAYS) == [(10, 2, 2, 2, 2)]
    assert pick(hops, "From", "To", "Packets", "Lost", "Max delay (ms)") == [
        ("interface 2", "interface 0", 10, 1, 1), ("interface 0", "interface 1", 9, 1, 1)]


@pytest.mark.parametrize("skipped, lost", [(0, 2), (6, "-")], ids=["throughout", "late"])
def test_identical_packets_without_marks_are_compared_only_in_all(tshark, capture, skipped, lost):
    cross(capture, lambda serial, later: on_gold(0, later), lost={3, 11, *range(skipped)})
    assert pick(tshark.table(capture, "psid,paths", *GOLD), "Packets", "Lost", "Mean delay (ms)") == [(20, lost, "-")]


def test_a_label_that_is_ambiguous_downstream_is_still_matched(tshark, capture):
    cross(capture, on_gold)
    rows = tshark.table(capture, "psid,paths", *GOLD, *uat([15001, "other", 16008]))
    assert pick(rows, "Path", "Packets", "Lost") == [("gold", 20, 2)]


def test_a_copy_outside_the_window_gives_no_delay(tshark, capture):
    capture.add(on_gold(0, False), at=0)
    capture.add(on_gold(0, True), at=11, interface=1)
    assert tshark.decode(capture, *GOLD).column("psid.delay") == [[], []]


def test_a_long_run_keeps_exact_counts(tshark, capture):
    for serial in range(1500):
        capture.add(on_gold(serial, False), at=serial / 100)
        if serial % 100 != 50:
            capture.add(on_gold(serial, True), at=serial / 100 + 0.001, interface=1)
    assert pick(tshark.table(capture, "psid,paths", *GOLD), "Packets", "Lost", "Max delay (ms)") == [(1500, 15, 1)]


@pytest.mark.parametrize("order", ["by time", "downstream first"])
def test_loss_and_delay_of_a_flow(tshark, capture, order):
    cross(capture, marked)
    in_any_order(capture, order)
    assert pick(tshark.table(capture, "ifit,flows"), "Flow", "Batches", "Packets", "Lost", *DELAYS) == [
        (4660, 4, 20, 2, 2, 3.5, 5)]
    assert sorted(sum(tshark.decode(capture).column("ifit.mark.delay"), [])) == [0.002, 0.002, 0.005, 0.005]


def test_an_mpls_flow(tshark, capture):
    cross(capture, lambda serial, later: frames.labelled(
        *([] if later else [16002]), 16009, headers.flow_id_group(4660, serial // 5 % 2, True), serial=serial))
    assert pick(tshark.table(capture, "ifit,flows"), "Packets", "Lost", "Period (s)") == [(20, 2, 0.5)]


def test_points_that_share_no_packet_give_no_loss(tshark, capture):
    """They may as well be the two branches of a fork."""
    cross(capture, lambda serial, later: frames.ipv6(headers.hop_by_hop(headers.mark_option(4660)),
                                                     serial=serial + 100 * later))
    assert pick(tshark.table(capture, "ifit,flows"), "Lost", "Note") == [("-", "no packet was seen at two points")]


def test_jitter_holds_where_the_clocks_differ(tshark, capture):
    cross(capture, on_gold, lost=())
    for frame in capture.frames:
        frame.time += 30 * frame.interface
    assert pick(tshark.table(capture, "psid,paths", *GOLD), "Lost", "Mean delay (ms)", "Jitter (ms)", "Note") == [
        (0, "-", 3, "clocks differ by about 30 s")]


def test_each_batch_has_its_own_figures(tshark, capture):
    cross(capture, marked)
    assert pick(tshark.table(capture, "ifit,batches"), "Batch", "Start (s)", "Packets", "Lost", "Mean delay (ms)") == [
        (1, 0, 5, 1, 2), (2, 0.5, 5, 0, 5), (3, 1, 5, 1, 2), (4, 1.5, 5, 0, 5)]
    assert tshark.fields(capture, ["ifit.mark.batch", "ifit.mark.point"], "-2", "-Y", "ifit.mark.lost") == [
        ["1", "interface 0"], ["3", "interface 0"]]


def test_a_filter_on_time_cuts_no_packet_in_two(tshark, capture):
    cross(capture, marked, lost=())
    assert pick(tshark.table(capture, "ifit,flows,frame.time_relative < 1.001"), "Packets", "Lost") == [(11, 0)]


def test_past_the_limit_packets_are_unknown(tshark, capture):
    cross(capture, marked)
    [row] = tshark.table(capture, "ifit,flows", "-o", "ifit.max_packets:20")
    assert pick([row], "Batches", "Packets", "Lost", "Unknown") == [(4, 20, 1, 10)] and "limit" in row["Note"]


def test_a_label_withdrawn_under_a_packet_is_no_loss(tshark, capture):
    controller, _ = capture.connect(bgp.PORT)
    controller.send(bgp.announce(bgp.segment_list(bgp.path_segment(15001), 16009)), at=-1)
    cross(capture, on_gold, lost=())
    controller.send(bgp.withdraw(), at=1.001)
    capture.frames.sort(key=lambda frame: frame.time)
    assert pick(tshark.table(capture, "psid,paths"), "Packets", "Lost", "Unknown") == [(11, 0, 1)]


@pytest.mark.parametrize("upstream, downstream", [
    ([(16009, 62), (15001, 62)], [(24000, 61), (16009, 61), (15001, 62)]),
    ([(16002, 60), (16009, 64), (15001, 64)], [(16009, 64), (15001, 64)]),
], ids=["a binding SID pushes", "a pipe-model pop"])
def test_labels_give_the_order_against_the_clocks(tshark, capture, upstream, downstream):
    cross(capture, lambda serial, later: frames.labelled(*(downstream if later else upstream), serial=serial))
    for frame in capture.frames:
        frame.time -= frame.interface
    assert pick(tshark.table(capture, "psid,paths", *GOLD), "Packets", "Lost") == [(20, 2)]


def test_an_order_that_rests_on_a_wrong_clock_gives_no_pass(tshark, capture):
    cross(capture, lambda serial, later: on_gold(serial, False))
    for frame in capture.frames:
        frame.time -= frame.interface / 20
    assert pick(tshark.table(capture, "psid,paths", *GOLD), "Lost") == [("-",)]


def test_one_link_that_packets_pass_twice(tshark, capture):
    cross(capture, marked, downstream=0)
    assert pick(tshark.table(capture, "ifit,hops"), "From", "To", "Packets", "Lost") == [
        ("interface 0, pass 1", "interface 0, pass 2", 20, 2)]


@pytest.mark.parametrize("tunnel", [
    lambda inner: inner, lambda inner: IP() / GRE() / inner, lambda inner: IPv6() / inner,
    lambda inner: IP() / UDP(chksum=0) / VXLAN() / frames.ethernet() / inner,
    lambda inner: bytes(4) + bytes(frames.ethernet() / Dot1Q() / inner),
], ids=["plain", "GRE", "IPv6", "VXLAN", "pseudowire"])
def test_a_checksum_that_is_not_filled_in_yet(tshark, capture, tunnel):
    def build(serial, later):
        inner = IP(src="198.51.100.1", dst="203.0.113.1") / TCP(seq=serial, chksum=None if later else 1)
        return on_gold(0, later)[:-len(frames.ipv4_probe())] + bytes(tunnel(inner))

    cross(capture, build)
    assert pick(tshark.table(capture, "psid,paths", *GOLD), "Packets", "Lost", "Max delay (ms)") == [(20, 2, 5)]


def test_a_quoted_packet_is_decoded_but_not_counted(tshark, capture):
    packet = frames.ipv6_probe(headers.hop_by_hop(headers.mark_option(4660)))
    error = IPv6(src="2001:db8::2", dst=frames.SOURCE) / ICMPv6TimeExceeded() / packet
    capture.add(frames.ethernet() / packet)
    capture.add(frames.ethernet() / error)
    capture.add(frames.ethernet(type=frames.MPLS_ETHERTYPE) / (headers.label_stack(15001) + bytes(error)))
    decoded = tshark.decode(capture)
    assert (decoded.column("ifit.mark.flowmon_id"), decoded.column("ifit.mark.batch")) == ([[4660]] * 3, [[1], [], []])
    assert pick(tshark.table(capture, "ifit,flows"), "Packets") == [(1,)]
    assert pick(tshark.table(capture, "psid,paths", *GOLD), "Packets") == [(1,)]


def test_a_table_takes_a_filter(tshark):
    rows = tshark.table(SAMPLES / "story.pcapng", "ifit,paths,ifit.mark.flowmon_id == 4661")
    assert pick(rows, "Path", "Packets") == [("color 200 to 192.0.2.9 'silver', distinguisher 1", 74)]


def test_an_ambiguous_label_is_counted_for_neither_path(tshark, capture):
    for stack in ((15500,), (15500,), (16007, 15500)):
        capture.add(frames.labelled(*stack))
    assert pick(tshark.table(capture, "psid,paths", *LABEL_FILE), "Path", "Packets") == [
        ("(ambiguous)", 2), ("to-east", 1)]
