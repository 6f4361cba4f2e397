"""What a single capture of IOAM shows: routes, the delay of each hop, loss and reordering."""
import struct

import pytest

from harness import pick
from packets import frames, headers

SECOND = 1_767_225_600
# the seconds at SECOND, and the fraction's units in a second (RFC 9197 section 5)
FORMATS = {"posix": (SECOND, 10**6), "ptp": (SECOND + 37, 10**9), "ntp": (SECOND + 2_208_988_800, 2**32)}
IDS_AND_TIMES = 0xB00000


def node(node_id, time, hop_limit=None, timestamps="posix"):
    epoch, units = FORMATS[timestamps]
    seconds, fraction = divmod(round(time * units), units)
    return struct.pack("!3I", (hop_limit or 64 - node_id) << 24 | node_id, epoch + seconds, fraction)


def traced(*nodes, serial=0, hop_limit=60, trace_type=IDS_AND_TIMES, **options):
    return frames.ipv6(headers.hop_by_hop(headers.ioam_trace(7, trace_type, filled=nodes, **options)), serial=serial,
                       hop_limit=hop_limit)


@pytest.mark.parametrize("incremental", [False, True], ids=["pre-allocated", "incremental"])
@pytest.mark.parametrize("timestamps", FORMATS)
def test_route_and_hop_delays(tshark, capture, incremental, timestamps):
    capture.add(traced(*(node(n, time, timestamps=timestamps) for n, time in ((1, 0.99), (2, 0.992), (3, 1.022))),
                       incremental=incremental))
    frame = tshark.decode(capture)[1]
    assert (frame["ifit.ioam.route"], frame["ifit.ioam.node.id"], frame.findings) == (["1 > 2 > 3"], [1, 2, 3], [])
    assert frame["ifit.ioam.hop_delay"] == pytest.approx([0.002, 0.03], abs=2e-9)


def test_the_preference_names_the_format(tshark, capture):
    capture.add(traced(node(1, 0), node(2, 0.0005, timestamps="posix")))
    assert tshark.decode(capture, "-o", "ifit.ioam_timestamps:ptp")[1]["ifit.ioam.hop_delay"] == [5e-7]


def test_every_item_of_a_node(tshark, capture):
    data = bytes.fromhex("3f000001 00020003 00000004 00000005 00000006 00000007 00000008 00000009"
                         "3f0000000000000a 0000000b0000000c 000000000000000d ffffffff 01000010 cafecafe")
    capture.add(traced(data, trace_type=0xFFF002, nodes=0))
    frame = tshark.decode(capture)[1]
    assert {name.removeprefix("ifit.ioam.node."): values for name, values in frame.fields.items()
            if name.startswith("ifit.ioam.node.")} == {
        "hop_limit": [63, 63], "id": [1, 10], "ingress": [2, 11], "egress": [3, 12], "timestamp_seconds": [4],
        "timestamp_fraction": [5], "transit_delay": [6], "namespace_data": [7, 13], "queue_depth": [8],
        "checksum_complement": [9], "schema_id": [16], "snapshot": ["ca:fe:ca:fe"]}


def test_damaged_traces_give_no_route(tshark, capture):
    whole = traced(node(1, 0), node(2, 0.001), nodes=0)
    capture.add(whole, snap=14 + 40 + 16 + 14)
    capture.add(traced(node(1, 0), bytes(4), nodes=0))
    decoded = tshark.decode(capture)
    assert (decoded.column("ifit.ioam.route"), decoded.findings) == (
        [[], []], {1: ["ifit.truncated"], 2: ["ifit.bad_length"]})
    assert "2 traces could not be read" in tshark.table(capture, "ifit,ioam")[0]["Note"]


def test_the_tables_show_the_slow_hop_and_each_route(tshark, capture):
    for serial in range(10):
        middle = node(4, 0.001, hop_limit=62) if serial % 5 == 0 else node(2, 0.02 + serial / 1000)
        capture.add(traced(node(1, 0), middle, node(3, 0.04), serial=serial))
    hops, [flow] = tshark.tables(capture, ["ifit,hops", "ifit,ioam"])
    assert pick(hops, "From", "To", "Packets", "Lost", "Min delay (ms)", "Max delay (ms)") == [
        ("node 1", "node 4", 2, "-", 1, 1), ("node 4", "node 3", 2, "-", 39, 39),
        ("node 1", "node 2", 8, "-", 21, 29), ("node 2", "node 3", 8, "-", 11, 19)]
    assert pick([flow], "Namespace", "Routes", "Packets", "Lost", "Mean delay (ms)") == [
        (7, "1 > 2 > 3 (8 packets); 1 > 4 > 3 (2 packets)", 10, "-", 40)]


def test_a_packet_counts_once_with_what_the_last_point_saw(tshark, capture):
    for serial in range(5):
        capture.add(traced(node(1, serial), serial=serial, hop_limit=63), at=serial)
        for copy in range(2):
            capture.add(traced(node(1, serial), node(2, serial + 0.003), serial=serial, hop_limit=62),
                        at=serial + 0.004 + copy / 1e5, interface=1)
    hops, flows = tshark.tables(capture, ["ifit,hops", "ifit,ioam"])
    assert (pick(hops, "Packets", "Mean delay (ms)"), pick(flows, "Routes", "Packets")) == ([(5, 3)], [("1 > 2", 5)])


def test_silent_hops_overflow_and_wrong_clocks_are_noted(tshark, capture):
    capture.add(traced(node(1, 0.1), node(2, 0.05), node(3, 0.104), node(6, 0.105), flags=8, nodes=0))
    frame = tshark.decode(capture)[1]
    assert (frame["ifit.ioam.hop_delay"], frame["ifit.ioam.silent_hops"]) == ([0.001], [2])
    hops, [flow] = tshark.tables(capture, ["ifit,hops", "ifit,ioam"])
    assert pick(hops, "Mean delay (ms)", "Note") == [
        ("-", "clocks differ by about 50 ms"), ("-", "one of these two clocks differs from the others"),
        (1, "2 hops in between recorded nothing; overflow, so later nodes are missing")]
    assert "overflow in 1 packet" in flow["Note"] and "a hop recorded nothing" in flow["Note"]


SEQUENCED = {
    "E2E 32": (32, lambda number: headers.destination(headers.ioam_e2e(7, 0x4000, struct.pack("!I", number)))),
    "E2E 64": (64, lambda number: headers.destination(headers.ioam_e2e(7, 0x8000, struct.pack("!Q", number)))),
    "DEX": (32, lambda number: headers.hop_by_hop(headers.ioam_dex(7, sequence=number))),
}


@pytest.mark.parametrize("kind", SEQUENCED)
@pytest.mark.parametrize("numbers, lost, reordered", [
    ([-3, -2, 0, 2, 1, 3, 6], 3, 1), ([1, 2, 2, 3], 0, 0), ([9000, 9001, 0, 1], "-", "-"),
    ([1, 1, 2, 2, 3, 3, 5, 4, 5], "-", "-"),
], ids=["across the wrap", "one repeat", "a restart", "two counters"])
def test_loss_and_reordering_from_sequence_numbers(tshark, capture, kind, numbers, lost, reordered):
    bits, header = SEQUENCED[kind]
    for serial, number in enumerate(numbers):
        capture.add(frames.ipv6(header(number % 2**bits), serial=serial))
    assert pick(tshark.table(capture, "ifit,ioam"), "Packets", "Lost", "Reordered") == [(len(numbers), lost, reordered)]


@pytest.mark.parametrize("first, expected", [(0, (0, 0)), (9, (0, 4))], ids=["both throughout", "one late"])
def test_sequence_numbers_over_two_branches(tshark, capture, first, expected):
    for number in range(20):
        capture.add(frames.ipv6(), interface=number % 2 if number >= first else 0, at=number - 0.5)
        if number % 2 == 0 or number >= first:
            capture.add(frames.ipv6(SEQUENCED["DEX"][1](number), serial=number), interface=number % 2, at=number)
    assert pick(tshark.table(capture, "ifit,ioam"), "Lost", "Unknown") == [expected]


def dex(capture, number, at, flow_id=77, namespace=7, **options):
    header = headers.hop_by_hop(headers.ioam_dex(namespace, flow_id=flow_id, sequence=number))
    hop_limit = 64 - options.get("interface", 0)
    capture.add(frames.ipv6(header, serial=number, hop_limit=hop_limit), at=at, **options)


def test_no_flow_id_is_not_flow_id_0(tshark, capture):
    for number in range(20):
        dex(capture, number, number, flow_id=None)
        dex(capture, 100 + number, number + 0.5, flow_id=0)
    assert pick(tshark.table(capture, "ifit,ioam"), "Flow id", "Methods", "Packets", "Lost", "Reordered") == [
        ("-", "DEX", 20, 0, 0), (0, "DEX", 20, 0, 0)]


@pytest.mark.parametrize("since, lost", [(9, 5), (15, 0)])
def test_a_filter_takes_only_the_gaps_inside_it(tshark, capture, since, lost):
    for number in (*range(10), *range(15, 30)):
        dex(capture, number, number)
    assert pick(tshark.table(capture, f"ifit,ioam,frame.time_relative >= {since}"), "Lost") == [(lost,)]


def test_loss_before_and_between_the_points_and_a_namespace_that_ends_sooner(tshark, capture):
    for number in range(20):
        dex(capture, number, number, namespace=8)
        if number != 3:
            dex(capture, number, number + 0.1)
        if number not in (3, 11, 12):
            dex(capture, number, number + 0.2, interface=1)
    assert pick(tshark.table(capture, "ifit,ioam"), "Namespace", "Packets", "Lost", "Unknown") == [
        (8, 20, 0, 0), (7, 19, 3, 0)]
