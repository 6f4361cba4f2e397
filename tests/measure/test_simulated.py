"""Loss and delay against a simulated network that knows the truth: never a wrong number, and one wherever it can be."""
import os
from statistics import mean

import pytest
from hypothesis import HealthCheck, given, settings, strategies as st

from harness import pick, uat
from packets.network import PSID, Encoding, Layout, Network, Point

EXAMPLES = int(os.environ.get("IFIT_EXAMPLES", 60))
# A packet this near to a capture's start or stop may be called unknown; and for identical ones, a batch this near.
MARGIN, BATCH_MARGIN = 0.1, 2.2


def write(tshark, network, packets, layout=Layout.INTERFACES):
    path = tshark.folder / "network.cap"
    path.write_bytes(network.capture(packets, layout))
    return path


def measure(tshark, network, packets, layout=Layout.INTERFACES):
    total = "psid,paths" if network.encoding is Encoding.PSID else "ifit,flows"
    [row], hops, batches = tshark.tables(write(tshark, network, packets, layout), [total, "ifit,hops", "ifit,batches"],
                                         *uat([PSID]))
    return row, hops, batches


def number(cell):
    return 0 if cell == "-" else cell


@st.composite
def networks(draw, identical=False):
    widths = draw(st.lists(st.integers(1, 4), min_size=2, max_size=4))
    clocks = st.sampled_from([0, 0, 0.003, -0.05, 3, -3, 30, -7200, 86400]) if draw(st.booleans()) else st.just(0)

    def point(hop, branch):
        is_middle = 0 < hop < len(widths) - 1
        return Point(f"p{hop}{branch}", start=draw(st.sampled_from([-1, -1, 0.025, 3.3])),
                     stop=draw(st.sampled_from([None, None, 19.951, 16.7])), clock=draw(clocks),
                     misses=draw(st.sampled_from([0, 0.1])) if is_middle else 0, mirrors_twice=draw(st.booleans()),
                     snap=draw(st.sampled_from([None, None, 80, 64])), delay=draw(st.sampled_from([0.002, 0.07])))

    stages = [[point(hop, branch) for branch in range(1 if identical else width)] for hop, width in enumerate(widths)]
    if len(stages[-1]) == 2 and draw(st.booleans()):
        stages[-1][0].carries, stages[-1][1].carries = (0, 8), (8, 99)
    return Network(stages, draw(st.sampled_from(Encoding)), identical=identical, seed=draw(st.integers(0, 1000)),
                   loss=draw(st.sampled_from([0, 0.02, 0.1])),
                   outage=draw(st.sampled_from([(0, 0), (0, 0), (5, 7), (13, 99)])))


def surely_lost(network, packets, margin, points):
    latest = sum(max(point.delay for point in stage) for stage in network.stages[1:])
    return sum(all(point.start + margin < packet.sent < network.stop_of(point) - margin - latest for point in points)
               for packet in packets if packet.seen and packet.dropped_before)


def assert_true_delay(network, packets, row):
    """A clock that is a little ahead looks like delay, as the manual says."""
    first, last = network.stages[0], network.stages[-1]
    delays = [packet.seen[end] + end.clock - packet.seen[start] - start.clock for packet in packets
              if packet.is_timed or network.encoding is Encoding.PSID
              for start in first if start in packet.seen for end in last if end in packet.seen]
    if delays and not any(point.clock for point in network.points):
        assert row["Mean delay (ms)"] != "-"
    if row["Mean delay (ms)"] != "-":
        assert 0 <= min(delays) and max(delays) <= 10
        assert row["Mean delay (ms)"] == pytest.approx(1000 * mean(delays), abs=0.002)


simulated = settings(max_examples=EXAMPLES, derandomize=True, deadline=None, database=None,
                     suppress_health_check=list(HealthCheck))


@pytest.mark.heavy
@simulated
@given(networks(), st.sampled_from(Layout))
def test_any_network(tshark, network, layout):
    packets = network.run()
    row, hops, batches = measure(tshark, network, packets, layout)
    dropped = sum(bool(packet.seen and packet.dropped_before) for packet in packets)
    assert row["Packets"] == sum(any(point in packet.seen for point in network.stages[0]) for packet in packets)
    assert surely_lost(network, packets, MARGIN, network.stages[-1]) <= row["Lost"] <= dropped
    assert dropped <= row["Lost"] + row["Unknown"]
    assert sum(number(hop["Lost"]) for hop in hops) == row["Lost"]
    if batches:
        assert sum(number(batch["Lost"]) for batch in batches) == row["Lost"]
        assert max(batch["Packets"] for batch in batches) == network.per_batch
    assert_true_delay(network, packets, row)


def looks_like_a_slow_clock(network, first, last):
    """The last point starts, falls silent and stops before the first point does, which never sees the flow end.
    Identical packets and a clock that is an even number of periods behind would give the very same capture."""
    return network.outage[1] > 20 and last.start < first.start and network.stop_of(last) < network.stop_of(first) < 20


def has_late_and_partial_point(network):
    """The plugin may then find no lag for identical packets, and gives true bounds rather than the exact loss."""
    return any(point.misses and point.start > 0 for point in network.points)


@pytest.mark.heavy
@simulated
@given(networks(identical=True), st.sampled_from(Layout))
def test_any_network_of_identical_packets(tshark, network, layout):
    packets = network.run()
    row, _, _ = measure(tshark, network, packets, layout)
    ends = [network.stages[0][0], network.stages[-1][0]]
    assert row["Packets"] == sum(ends[0] in packet.seen for packet in packets)
    assert number(row["Lost"]) <= sum(bool(packet.dropped_before) for packet in packets)
    assert row["Lost"] != "-" or row["Note"] != "-"
    if row["Lost"] != "-" and ends[0].clock == ends[1].clock:
        assert row["Lost"] + row["Unknown"] >= sum(bool(packet.dropped_before) for packet in packets
                                                   if ends[0] in packet.seen)
    if (network.encoding is not Encoding.PSID and not any(abs(point.clock) > 0.1 for point in network.points)
            and not looks_like_a_slow_clock(network, *ends) and not has_late_and_partial_point(network)):
        assert row["Lost"] >= surely_lost(network, packets, BATCH_MARGIN, ends)


def line(*names, **options):
    return Network([[name if isinstance(name, Point) else Point(name)] for name in names], **options)


@pytest.mark.parametrize("layout", Layout, ids=lambda layout: layout.name)
def test_the_lost_packets_are_the_dropped_ones(tshark, layout):
    network = line("in", "mid", Point("out", clock=-3))
    packets = network.run()
    lost = tshark.fields(write(tshark, network, packets, layout), ["udp.payload"], "-2", "-Y", "ifit.mark.lost")
    assert sorted(int(payload[:8], 16) for [payload] in lost) == [each.serial for each in packets
                                                                  if each.dropped_before]


def test_each_hop_has_its_own_loss_and_delay(tshark):
    network = Network([[Point("a")], [Point("b", delay=0.001)], [Point("c1", delay=0.03), Point("c2", delay=0.004)],
                       [Point("d")]], Encoding.PSID, jitter=0)
    packets = network.run()
    _, hops, _ = measure(tshark, network, packets)

    def dropped(stage, after):
        return sum(packet.dropped_before == stage and any(point.name == after for point in packet.seen)
                   for packet in packets)

    assert sorted(pick(hops, "From", "To", "Lost", "Mean delay (ms)")) == [
        ("a", "b", dropped(1, "a"), 1), ("b", "?", dropped(2, "b"), "-"), ("b", "c1", "-", 30), ("b", "c2", "-", 4),
        ("c1", "d", dropped(3, "c1"), 2), ("c2", "d", dropped(3, "c2"), 2)]


def test_sixteen_points_in_a_line(tshark):
    network = line(*(f"p{n}" for n in range(16)), loss=0.005)
    packets = network.run()
    assert [hop["Lost"] for hop in measure(tshark, network, packets)[1]] == [
        sum(packet.dropped_before == stage for packet in packets) for stage in range(1, 16)]


def test_a_wrong_clock_in_the_middle_spoils_both_its_hops(tshark):
    network = line("in", Point("mid", clock=-0.05), "out", jitter=0)
    row, hops, _ = measure(tshark, network, network.run())
    assert (row["Mean delay (ms)"], [hop["Mean delay (ms)"] for hop in hops]) == (4, ["-", "-"])


@pytest.mark.parametrize("points, note", [
    (["in"], "seen at one point"),
    (["in", Point("out", start=9.002)], "out starts 9.0 s late"),
    (["in", Point("out", stop=16.952)], "out stops 3.0 s early"),
    (["in", Point("out", clock=-3600)], "clocks differ by about 3600 s"),
    ([Point("in", mirrors_twice=True), "out"], "400 mirror duplicates"),
    (["in", Point("mid", misses=0.1), "out"], "the capture at mid missed"),
    ([f"p{n}" for n in range(65)], "seen at more than 64 points"),
], ids=lambda value: value if isinstance(value, str) else "")
def test_the_note_says_why(tshark, points, note):
    network = line(*points, loss=0, jitter=0, encoding=Encoding.IPV6, count=400 if len(points) < 64 else 3)
    assert measure(tshark, network, network.run())[0]["Note"].startswith(note)
