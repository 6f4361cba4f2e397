"""Loss on random routes with the variety of real traffic: true bounds always, and the exact loss where it can be seen.

Each capture holds many routes, with flows and interfaces of their own. A failure prints those that were misjudged, and
each of them runs alone, so nothing needs shrinking.
"""
import os
from dataclasses import replace
from random import Random

import pytest

from journeys import gate, measure, total
from packets.simulator.flows import Carrier, Flow
from packets.simulator.route import Link, Route, line
from packets.simulator.routers import Coalesce, Damage, Drop, Fragmenter, Loop, RewriteOptions, Segment
from packets.simulator.senders import Acknowledgements, Bursts, Datagrams, StuckTcp, Transfer
from packets.simulator.taps import Mirror, Tap, Tunnel

EXAMPLES = int(os.environ.get("IFIT_EXAMPLES", 60))
ROUTES = 60  # in one capture
HEADERS_SIZE = 48  # labels, IPv4 and the fixed part of TCP
GATED_ROUTES = 20  # ifit-check names only so many flows


def some(noise, *values):
    return noise.choice(values)


def transfer(noise):
    return Transfer(flights=noise.randint(4, 10), window=noise.randint(4, 10), mss=some(noise, 200, 333),
                    offload=some(noise, 1, 1, 6), first_sequence=some(noise, noise.getrandbits(32), 2 ** 32 - 3000),
                    round_trip=some(noise, 0.01, 0.3, 1.1), has_timestamps=some(noise, True, False),
                    needless=some(noise, 0, 0.1))


def any_sender(noise):
    """Identical packets never come in twos here, since the design leaves a lone twin unknown."""
    return some(noise, transfer(noise), transfer(noise), transfer(noise), transfer(noise),
                Datagrams(noise.randint(30, 100), some(noise, 0.0001, 0.1)),
                Bursts(tuple(noise.randint(5, 30) for _ in range(noise.randint(1, 6)))),
                Acknowledgements(tuple(some(noise, 1, 1, 1, 1, 5, 7) for _ in range(40))),
                StuckTcp(noise.randint(40, 80)))


def any_taps(noise, flow, sender, count):
    """No capture tells a mirror that doubles a burst of identical packets from the loss of half of it, or which
    bursts go together if the clocks differ. A cut leaves the headers, without which packets are identical."""
    tunnel = some(noise, None, None, *Tunnel)
    shortest = 192 if flow.carrier is Carrier.SRV6 else 128
    has_clocks = noise.random() < 0.3 and not isinstance(sender, Bursts)

    def tap(place):
        mirror = tunnel and Mirror(tunnel, f"collector {flow.number}", **{
            "source" if tunnel is Tunnel.GRE or flow.number % 2 else "key": 1 + place})
        return Tap(f"{flow.number}{'abcd'[place]}", mirror=mirror,
                   clock=some(noise, 0, 0.003, -0.05, 3, -7200) if has_clocks and not mirror else 0,
                   copies=1 if isinstance(sender, Bursts) else some(noise, 1, 1, 1, 2),
                   **some(noise, {}, {}, {}, {"snap": shortest}, {"cut": shortest}))

    return [tap(place) for place in range(count)]


def any_hop(noise, sender, tap, is_first, is_last):
    routers = [Drop(some(noise, 0, 0.03, 0.15))]
    if isinstance(sender, Transfer):
        routers = [*[Segment(sender.mss)] * is_first, *some(noise, [], [], [Segment(120)]),
                   *some(noise, [], [], [RewriteOptions()], [RewriteOptions(removes=True)]), *routers,
                   *[Coalesce()] * (is_last and noise.random() < 0.4)]
    return Link(tap, routers, some(noise, 0.0001, 0.002, 0.07), some(noise, 0, 0.0005))


def plain_links(noise, flow, sender):
    first, *further = any_taps(noise, flow, sender, some(noise, 2, 2, 3, 4))
    return [Link(first)] + [any_hop(noise, sender, tap, tap is further[0], tap is further[-1]) for tap in further]


def plain_route(noise, number):
    """One whose capture shows the loss."""
    flow, sender = Flow(number, some(noise, *Carrier)), any_sender(noise)
    return Route(flow, sender, line(*plain_links(noise, flow, sender)), noise.getrandbits(16))


def with_router(noise, links, router):
    place = noise.randrange(1, len(links))
    links[place] = replace(links[place], routers=some(noise, [router, *links[place].routers],
                                                      [*links[place].routers, router]))


def with_damage(noise, links, damage):
    place = noise.randrange(1, len(links))
    links[place] = replace(links[place], routers=[*links[place].routers, damage])
    links[place + 1:] = [replace(link, routers=[Drop(0.03)]) for link in links[place + 1:]]


def with_tap(links, place, **changes):
    links[place] = replace(links[place], tap=replace(links[place].tap, mirror=None, **changes))


def with_stall(noise, flow, sender, links):
    """For a part of the flow's time. A point that records none of the flow cannot be known to be on its route."""
    duration = Route(flow, sender, links[0]).run().sent[-1].time
    place = noise.randrange(len(links))
    start = sum(link.delay for link in links[1:place + 1]) + noise.uniform(0.1, 0.6) * duration
    with_tap(links, place, stall=(start, start + some(noise, 0.05, 0.3) * duration))


def with_branches(noise, links, destinations):
    """The last link forks. A branch to a destination of its own may be one that nobody captures."""
    last = links.pop()
    taps = [last.tap, replace(last.tap, name=last.tap.name + "2", mirror=None)]
    if destinations[1] and noise.random() < 0.5:
        taps[1] = None
    links[-1] = replace(links[-1], branches=[replace(last, tap=tap, destinations=each)
                                             for tap, each in zip(taps, destinations)])


def odd_route(noise, number):
    """One on which something leaves the loss in doubt. A last point that samples is left out, since that looks like
    loss in any capture."""
    oddity = some(noise, "damage", "fragments", "loop", "sampling", "stall", "twins", "multicast", "destinations",
                  "short snap", "clock")
    flow, sender = Flow(number, some(noise, *Carrier)), any_sender(noise)
    if oddity == "multicast":
        flow, sender = Flow(number, is_multicast=True), Datagrams()
    elif oddity == "destinations":
        flow, sender = Flow(number, some(noise, Carrier.IPV6, Carrier.SRV6)), Datagrams(destinations=2)
    elif oddity == "twins":
        sender = Acknowledgements(tuple(some(noise, 1, 1, 2, 2, 3) for _ in range(40)))
    links = plain_links(noise, flow, sender)
    if oddity == "damage":
        with_damage(noise, links, Damage(some(noise, 0.02, 0.1, 0.5)))
    elif oddity == "fragments":
        with_router(noise, links, Fragmenter(some(noise, 96, 160)))
    elif oddity == "loop":
        with_router(noise, links, Loop(0.05, passes=some(noise, 5, 64)))
    elif oddity == "sampling":
        with_tap(links, 0, samples=some(noise, 0.2, 0.5, 0.9))
    elif oddity == "stall":
        with_stall(noise, flow, sender, links)
    elif oddity == "clock":
        with_tap(links, noise.randrange(len(links)), clock=some(noise, 0.7, -3, 7200))
    elif oddity == "short snap":
        with_tap(links, noise.randrange(len(links)), snap=112 if flow.carrier is Carrier.SRV6 else 64)
    elif oddity in ("multicast", "destinations"):
        with_branches(noise, links, [None, None] if flow.is_multicast else [{0}, {1}])
    return Route(flow, sender, line(*links), noise.getrandbits(16))


def routes_of(seed, make, count=ROUTES):
    return [make(Random(f"{seed} {number}"), number) for number in range(1, count + 1)]


def surely_dropped(route, journey):
    """A packet that a sampling first point was not shown can be lost without a trace."""
    return len(journey.dropped & {packet.origins[0] for packet in journey.shown[route.first.tap]})


def shortened_at_most(journey):
    """A TCP segment whose length is damaged may arrive without the end of its data, which is then lost."""
    def may_be_shortened(packet):
        return packet.tcp and packet.damage and packet.damage[0] * len(packet.transport) < HEADERS_SIZE

    return len({packet.origins for packets in journey.shown.values() for packet in packets if may_be_shortened(packet)})


def faults_of_bounds(route, journey, result):
    lost, unknown = total([result.row], "Lost"), total([result.row], "Unknown")
    if lost > len(journey.dropped) + shortened_at_most(journey):
        yield "Lost is more than the truth"
    if result.row["Lost"] != "-" and lost + unknown < surely_dropped(route, journey):
        yield "Lost and Unknown are less than the truth"
    if (unknown or result.row["Lost"] == "-") and result.note == "-":
        yield "Note gives no cause"
    if total(result.hops, "Lost") != lost or (result.batches and total(result.batches, "Lost") != lost):
        yield "the hops or the batches do not add up"


def faults_of_exactness(route, journey, result):
    if result.figures != (len(journey.sent), len(journey.dropped), 0):
        yield "the figures are not exact"
    yield from faults_of_bounds(route, journey, result)


def assert_no_faults(tshark, routes, faults_of):
    journeys = [route.run() for route in routes]
    faults = [f"{fault}: {len(journey.dropped)} of {len(journey.sent)} were dropped\n{result.row}\n{route}"
              for route, journey, result in zip(routes, journeys, measure(tshark, journeys))
              for fault in faults_of(route, journey, result)]
    assert not faults, "\n\n".join(faults)


def seeds(share, *regressions):
    """That share of the examples. They are the same on every system, so that a failure can be repeated."""
    return pytest.mark.parametrize("seed", [*range(max(int(EXAMPLES * share), 1)), *regressions])


@pytest.mark.heavy
@seeds(0.12, 5826, 11653)
def test_the_loss_is_exact_where_the_capture_shows_it(tshark, seed):
    assert_no_faults(tshark, routes_of(seed, plain_route), faults_of_exactness)


@pytest.mark.heavy
@seeds(0.1, 700, 704, 707, 720)
def test_the_bounds_are_true_on_any_route(tshark, seed):
    assert_no_faults(tshark, routes_of(seed, odd_route), faults_of_bounds)


def true_percentages(route, journey):
    """Of all packets, and of those that the first point was shown."""
    return (100 * len(journey.dropped) / len(journey.sent),
            100 * surely_dropped(route, journey) / max(len(journey.shown[route.first.tap]), 1))


def is_damaged(journey):
    """Then some packets seem to be flows of their own, and crowd the others out of the gate's reasons."""
    return any(packet.damage for packets in journey.shown.values() for packet in packets)


@pytest.mark.heavy
@seeds(0.07)
@pytest.mark.parametrize("make", [odd_route, plain_route])
def test_the_gate_neither_passes_nor_fails_falsely(tshark, check, seed, make):
    limit = (5, 0, 12, 25)[seed % 4]
    runs = [(route, route.run()) for route in routes_of(seed, make)]
    good = [journey for route, journey in runs if max(true_percentages(route, journey)) <= limit]
    bad = [journey for route, journey in runs
           if min(true_percentages(route, journey)) > limit and not is_damaged(journey)][:GATED_ROUTES]
    code, reasons = gate(check, tshark, good, f"--max-loss={limit}")
    assert code in ((0,) if make is plain_route and good else (0, 2)), reasons
    code, reasons = gate(check, tshark, bad, f"--max-loss={limit}")
    assert code in ((1,) if make is plain_route and bad else (1, 2)), reasons
    assert [journey.flow for journey in bad if not any(f" {journey.flow.id} " in reason for reason in reasons)] == []
