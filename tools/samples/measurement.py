"""Samples for loss and delay."""
import struct

from packets import bgp, frames, headers
from packets.capture import Capture
from packets.network import FLOW, Network, Point
from packets.options import AltMark

FORK = Network([[Point("out")], [Point("north", delay=0.003), Point("south", delay=0.031)]], count=600, per_batch=25,
               spacing=0.08, loss=0.008, jitter=0.002, outage=(30.1, 30.7), seed=3)
SECOND = 1_767_225_600


def _add_points(capture: Capture, points: list[Point], note: str) -> None:
    capture.names = [point.name for point in points]
    for interface, point in enumerate(points):
        for frame in FORK.frames_at(point, FORK.run()):
            capture.add(frame.data, note, frame.time + 1, interface, snap=80)
    capture.frames.sort(key=lambda frame: frame.time)


def ingress(capture: Capture) -> None:
    """At the headend of the policy "gold". Its period is changed from 2 s to 6 s, but the headend does not follow.
    Use it together with `egress.pcapng`."""
    note = "600 marked packets, with the BGP updates at 0.5 s and 25 s among them"
    controller, _ = capture.connect(bgp.PORT)
    for period, at in ((2, 0.5), (6, 25)):
        controller.send(bgp.announce(bgp.policy_name("gold"), bgp.segment_list(frames.DESTINATION),
                                     bgp.ifit(AltMark(FLOW, period, True)), to=bgp.nlri(100, frames.DESTINATION)),
                        note, at)
    _add_points(capture, FORK.points[:1], note)


def egress(capture: Capture) -> None:
    """The two links by which the packets of `ingress.pcapng` reach the endpoint. One of them is slow."""
    _add_points(capture, FORK.points[1:], "The packets that were not lost")


def ioam_hops(capture: Capture) -> None:
    """IOAM traces with sequence numbers, seen at one point. They take two routes, and the hop to node 4 is slow."""
    for serial in (serial for serial in range(40) if serial not in (7, 8, 30)):
        hops = [(1, 0), (4, 25_000), (3, 26_500)] if serial % 4 == 0 else [(1, 0), (2, 1_200), (3, 2_500)]
        seconds, sent = divmod(serial * 100_000, 1_000_000)
        nodes = [struct.pack("!3I", (63 - index) << 24 | node, SECOND + seconds, sent + time + index * serial)
                 for index, (node, time) in enumerate(hops)]
        capture.add(frames.ipv6(headers.hop_by_hop(headers.ioam_trace(123, 0xB00000, nodes=1, filled=nodes)),
                                headers.destination(headers.ioam_e2e(data=struct.pack("!I", serial))), serial=serial,
                                hop_limit=61), "37 of 40 packets", serial / 10 + 0.03)
