"""Which row a packet belongs to: one label under two last SIDs, and headers that change into another flow's."""
import pytest

from harness import pick, uat
from packets import frames, headers
from packets.capture import Capture

COUNT = 20
COLUMNS = "From", "To", "Packets", "Lost", "Unknown"


def send(capture, hops, lost=(), first_serial=0):
    """HOPS are the points in the order of travel, each with what makes its frame from a serial number. The LOST packets
    miss the last point."""
    for serial in range(COUNT):
        for hop, (name, make) in enumerate(hops[:-1] if serial in lost else hops):
            if name not in capture.names:
                capture.names = [*capture.names, name]
            capture.add(make(first_serial + serial), at=serial / 2 + hop / 500, interface=capture.names.index(name))


def in_order(capture):
    capture.frames.sort(key=lambda frame: frame.time)
    return capture


def stacks(label, *hops):
    """Each hop is a point's name, and the SIDs above the label there."""
    def maker(hop, sids):
        top, *rest = *sids, label
        return lambda serial: frames.labelled((top, 64 - hop), *rest, serial=serial)
    return [(f"{label}{name}", maker(hop, sids)) for hop, (name, *sids) in enumerate(hops)]


# The ways of two paths with one label. The first loses three packets, and the second one.
TWO_PATHS = {
    "on links of their own": ([("a", 16009), ("b", 16009)], [("c", 16008), ("d", 16008)]),
    "on the same links": ([("a", 16009), ("b", 16009)], [("a", 16008), ("b", 16008)]),
    "in opposite directions": ([("a", 16009), ("b", 16009)], [("b", 16008), ("a", 16008)]),
    "with the last SIDs popped": ([("a", 16009), ("b",)], [("a", 16008), ("b",)]),
    "popped, in opposite directions": ([("a", 16009), ("b",)], [("b", 16008), ("a",)]),
    "with the last SIDs swapped": ([("a", 16009), ("b", 17009)], [("a", 16008), ("b", 17008)]),
    "with one swapped for the other's": ([("a", 16009), ("b", 16008)], [("c", 16008), ("d", 16007)]),
    "behind the same first SID": ([("a", 16002, 16009), ("b", 16009), ("c",)], [("a", 16002, 16008), ("d", 16008)]),
}
ONE_PATH = {
    "whose last SID is popped": [("a", 16002, 16009), ("b", 16009), ("c",)],
    "whose last SID is swapped": [("a", 16009), ("b", 17009), ("c", 18009)],
    "whose last SID is swapped and popped": [("a", 16009), ("b", 17009), ("c",)],
    "whose last SID becomes an explicit null": [("a", 16009), ("b", 0)],
}
LABELS = {name: 15001 + place for place, name in enumerate([*TWO_PATHS, *ONE_PATH])}


@pytest.fixture(scope="module")
def paths(tshark):
    capture = Capture()
    for name, (first, second) in TWO_PATHS.items():
        send(capture, stacks(LABELS[name], *first), {4, 5, 11})
        send(capture, stacks(LABELS[name], *second), {8}, first_serial=1000)
    for name, hops in ONE_PATH.items():
        send(capture, stacks(LABELS[name], *hops), {4, 5, 11})
    return tshark.table(in_order(capture), "psid,paths", *uat(*([label] for label in LABELS.values())))


def assert_rows(paths, label, *ways):
    assert sorted(pick([row for row in paths if row["Label"] == label], "Last SID", *COLUMNS)) == sorted(
        (hops[0][-1], f"{label}{hops[0][0]}", f"{label}{hops[-1][0]}", COUNT, lost, 0) for hops, lost in ways)


@pytest.mark.parametrize("name", TWO_PATHS)
def test_one_label_under_two_last_sids_is_two_paths(paths, name):
    assert_rows(paths, LABELS[name], *zip(TWO_PATHS[name], (3, 1)))


@pytest.mark.parametrize("name", ONE_PATH)
def test_one_path_stays_one_row(paths, name):
    assert_rows(paths, LABELS[name], (ONE_PATH[name], 3))


def marked(flow, hop, source=frames.SOURCE):
    return lambda serial: frames.ipv6(headers.hop_by_hop(headers.mark_option(flow, 0, True)), serial=serial,
                                      source=source, hop_limit=64 - hop)


def test_a_marked_flow_to_two_last_sids_stays_one_row(tshark, capture):
    for sid, end, first_serial in ((16009, "x", 0), (16008, "y", 1000)):
        send(capture, [(name, lambda serial, ttl=ttl: frames.labelled((sid, ttl), headers.flow_id_group(77),
                                                                      serial=serial))
                       for name, ttl in (("in", 64), (end, 63))], {4}, first_serial)
    assert pick(tshark.table(in_order(capture), "ifit,flows"), *COLUMNS) == [("in", "x + y", 2 * COUNT, 2, 0)]


def test_packets_that_pass_the_points_in_different_orders_give_no_loss(tshark, capture):
    for place, names in enumerate(("ab", "bc", "ca")):
        send(capture, [(name, marked(1, hop)) for hop, name in enumerate(names)], {4}, 1000 * place)
    [row] = tshark.table(in_order(capture), "ifit,flows")
    assert row["Lost"] == "-" and row["Note"].startswith("packets pass the points in different orders")


@pytest.mark.parametrize("changed", [marked(2, 1), marked(1, 1, "2001:db8::4"), marked(3, 1),
                                     marked(1, 1, "2001:db8::5")],
                         ids=["another flow's id", "another flow's source", "an id of no flow", "a source of no flow"])
def test_a_packet_that_is_changed_into_another_flow_is_not_lost(tshark, capture, changed):
    """Packet 10 is changed, and packet 3 is lost long before."""
    send(capture, [("in", marked(1, 0)), ("out", lambda serial: (changed if serial == 10 else marked(1, 1))(serial))],
         {3})
    send(capture, [("in", marked(2, 0)), ("out", marked(2, 1))], first_serial=1000)
    send(capture, [("in", marked(1, 0, "2001:db8::4")), ("out", marked(1, 1, "2001:db8::4"))], first_serial=2000)
    own, *others = tshark.table(in_order(capture), "ifit,flows")[:3]
    assert (own["Flow"], own["Source"], own["Packets"], own["Lost"], own["Unknown"]) == (1, frames.SOURCE, COUNT, 1, 1)
    assert "may have been rewritten" in own["Note"]
    assert pick(others, "Packets", "Lost", "Unknown") == [(COUNT, 0, 0)] * 2
