"""Carries a sender's packets over a tree of links, and keeps the truth."""
from dataclasses import dataclass, field, replace
from random import Random
from typing import Container, Iterator, Optional, Sequence

from ..capture import Capture
from .flows import Flow
from .packet import Packet
from .routers import Router
from .senders import Sender
from .taps import Tap

PERIOD = 1.0  # of the marks


@dataclass(frozen=True)
class Link:
    tap: Optional[Tap]  # None if nobody captures it
    routers: Sequence[Router] = ()  # that come before it
    delay: float = 0.002  # from the link before
    jitter: float = 0.0  # from one flight to the next
    destinations: Optional[Container[int]] = None  # that it leads to; else all
    branches: Sequence["Link"] = ()  # each gets the packets for its destinations


def line(first: Link, *further: Link) -> Link:
    """The first link, with the others after it."""
    return replace(first, branches=[line(*further)]) if further else first


@dataclass
class Journey:
    """What became of a flow. Packets are named by their serial numbers, which are their places in SENT."""
    flow: Flow
    sent: list[Packet] = field(default_factory=list)
    dropped: set[int] = field(default_factory=set)  # wholly or in part
    shown: dict[Tap, list[Packet]] = field(default_factory=dict)


@dataclass(frozen=True)
class Route:
    flow: Flow
    sender: Sender
    first: Link
    seed: int = 0

    def run(self) -> Journey:
        noise, journey = Random(self.seed), Journey(self.flow)
        flights = self.sender(noise)
        flight = next(flights)
        while True:
            dropped = list(_pass(self.first, [_mark(packet, journey.sent) for packet in flight], journey, noise))
            try:
                flight = flights.send(dropped)
            except StopIteration:
                return journey


def _mark(packet: Packet, sent: list[Packet]) -> Packet:
    """The first packet of each batch is timed."""
    batch = int(packet.time / PERIOD)
    sent.append(packet._replace(origins=(len(sent),), colour=batch % 2,
                                is_timed=not sent or int(sent[-1].time / PERIOD) != batch))
    return sent[-1]


def _pass(link: Link, packets: list[Packet], journey: Journey, noise: Random) -> Iterator[Packet]:
    """Takes packets through the routers before the link, and on from there. Yields those that are dropped."""
    for router in link.routers:
        packets = router(packets, noise)
        for packet in packets:
            if packet.is_dropped:
                journey.dropped.update(packet.origins)
                yield packet
        packets = [packet for packet in packets if not packet.is_dropped]
    if link.tap:
        journey.shown.setdefault(link.tap, []).extend(packet for packet in packets if link.tap.is_shown(packet, noise))
    for branch in link.branches:
        delay = branch.delay + noise.uniform(0, branch.jitter)
        yield from _pass(branch, [
            packet._replace(time=packet.time + delay, hops=packet.hops + 1) for packet in packets
            if not packet.is_circling and (branch.destinations is None or packet.destination in branch.destinations)
        ], journey, noise)


def capture_of(journeys: Sequence[Journey]) -> Capture:
    """All that their taps recorded, in the order of the timestamps. Flows may share taps."""
    shown: dict[Tap, list[tuple[Flow, Packet]]] = {}
    for journey in journeys:
        for tap, packets in journey.shown.items():
            shown.setdefault(tap, []).extend((journey.flow, packet) for packet in packets)
    names = list(dict.fromkeys(tap.interface for tap in shown))
    capture = Capture(names=names)
    for tap, passing in shown.items():
        interface = names.index(tap.interface)
        for frame in tap.frames(passing):
            frame.interface = interface
            capture.frames.append(frame)
    capture.frames.sort(key=lambda frame: frame.time)
    return capture
