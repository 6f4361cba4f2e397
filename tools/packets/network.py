"""A seeded network that carries one flow past capture points, and knows what it dropped."""
import random
import struct
from dataclasses import dataclass, field
from enum import Enum
from typing import Iterator, Optional, Sequence

from . import headers
from .capture import Frame, pcap, pcapng
from .fields import address

FLOW, PSID = 4660, 15001
COOKED_LINK, COOKED_2_LINK = 113, 276
IPV4, IPV6, MPLS, EXPERIMENTAL = 0x0800, 0x86DD, 0x8847, 0x88B5
DUPLICATE_AFTER = 0.00002


class Encoding(Enum):
    IPV6 = "an IPv6 option"
    FLOW_ID = "an MPLS Flow-ID"
    PSID = "a Path Segment, without marks"


class Layout(Enum):
    """How the points' frames come to be in one file."""
    INTERFACES = "an interface for each"
    APPENDED = "mergecap -a, the last point first"
    SECTIONS = "cat"
    MERGED = "plain mergecap"
    PCAP = "classic pcap"
    VLANS = "a VLAN for each, between the same addresses"
    COOKED = "tcpdump -i any, with the older header"
    COOKED_2 = "tcpdump -i any"
    ERSPAN = "a mirror session for each"


@dataclass(eq=False)
class Point:
    name: str
    start: float = -1.0  # of the capture, in true time
    stop: Optional[float] = None  # else a second after the flow's end
    clock: float = 0.0  # how far it is ahead
    misses: float = 0.0  # the share of packets that the capture drops
    mirrors_twice: bool = False
    snap: Optional[int] = None  # of what follows the link's header
    delay: float = 0.002  # from the stage before
    carries: tuple[float, float] = (0.0, 1e9)  # the times of sending for which it is on a route


@dataclass
class Packet:
    serial: int
    sent: float
    batch: int
    is_timed: bool
    seen: dict[Point, float] = field(default_factory=dict)  # in true time
    dropped_before: Optional[int] = None  # that stage


@dataclass
class Network:
    """A packet passes one point of each stage."""
    stages: Sequence[Sequence[Point]]
    encoding: Encoding = Encoding.IPV6
    count: int = 400
    spacing: float = 0.05
    per_batch: int = 20
    loss: float = 0.02  # on each hop
    jitter: float = 0.0005
    outage: tuple[float, float] = (0.0, 0.0)  # on the last hop
    identical: bool = False
    seed: int = 0

    @property
    def points(self) -> list[Point]:
        return [point for stage in self.stages for point in stage]

    def stop_of(self, point: Point) -> float:
        return self.count * self.spacing + 1 if point.stop is None else point.stop

    def run(self) -> list[Packet]:
        noise = random.Random(self.seed)
        return [self._send(serial, noise) for serial in range(self.count)]

    def _send(self, serial: int, noise: random.Random) -> Packet:
        batch, position = divmod(serial, self.per_batch)
        packet = Packet(serial, serial * self.spacing, batch, position == self.per_batch // 2)
        time = packet.sent
        for hop, stage in enumerate(self.stages):
            is_cut_off = hop == len(self.stages) - 1 and self.outage[0] <= packet.sent < self.outage[1]
            if hop and (noise.random() < self.loss or is_cut_off):
                packet.dropped_before = hop
                break
            point = noise.choice([each for each in stage if each.carries[0] <= packet.sent < each.carries[1]])
            time += point.delay + noise.uniform(0, self.jitter) if hop else 0
            if point.start <= time <= self.stop_of(point) and noise.random() >= point.misses:
                packet.seen[point] = time
        return packet

    def _octets(self, packet: Packet, hop: int) -> tuple[int, bytes]:
        """The sender's own capture has no UDP checksum yet."""
        serial = 0 if self.identical else packet.serial
        udp = struct.pack("!4HI", 50000, 50000, 72, 0xBEEF if hop else 0, serial) + bytes(60)
        if self.encoding is Encoding.IPV6:
            mark = headers.hop_by_hop(headers.mark_option(FLOW, packet.batch % 2, packet.is_timed))
            first, extensions = headers.chain((mark,), 17)
            header = struct.pack("!IHBB", 6 << 28, len(extensions + udp), first, 255 - hop)
            return IPV6, header + address("2001:db8::3") + address("2001:db8::9") + extensions + udp
        popped = hop > len(self.stages) // 2
        route: list[headers.Label] = [(16009, 64 - hop)] if popped else [(16002, 64 - hop), 16009]
        group = headers.flow_id_group(FLOW, packet.batch % 2, packet.is_timed)
        last: headers.Label = PSID if self.encoding is Encoding.PSID else group
        header = struct.pack("!BxHHxxBBxx", 0x45, 20 + len(udp), serial & 0xFFFF, 64, 17)
        return MPLS, headers.label_stack(*route, last) + header + address("198.51.100.1") + address("203.0.113.1") + udp

    def frames_at(self, point: Point, packets: Sequence[Packet], layout: Layout = Layout.INTERFACES) -> list[Frame]:
        """With other traffic at both ends of the capture, which shows when it ran."""
        number = self.points.index(point)
        hop = next(hop for hop, stage in enumerate(self.stages) if point in stage)
        seen = [(time, EXPERIMENTAL, bytes(46)) for time in (point.start, self.stop_of(point))]
        for packet in packets:
            for copy in range(1 + point.mirrors_twice if point in packet.seen else 0):
                seen.append((packet.seen[point] + copy * DUPLICATE_AFTER, *self._octets(packet, hop)))
        frames = []
        for time, ethertype, octets in sorted(seen):
            link = _link_header(layout, number, ethertype, len(octets))
            frames.append(Frame(link + octets, time + point.clock, snap=point.snap and len(link) + point.snap))
        return frames

    def capture(self, packets: Sequence[Packet], layout: Layout = Layout.INTERFACES) -> bytes:
        return b"".join(_join([self.frames_at(point, packets, layout) for point in self.points],
                              [point.name for point in self.points], layout))


def _link_header(layout: Layout, number: int, ethertype: int, length: int) -> bytes:
    sender, receiver = (bytes([2, 0, 0, 0, 0 if layout is Layout.VLANS else number, end]) for end in (1, 2))
    ethernet = receiver + sender + struct.pack("!H", ethertype)
    if layout is Layout.VLANS:
        return receiver + sender + struct.pack("!3H", 0x8100, 10 + number, ethertype)
    if layout is Layout.COOKED:
        return struct.pack("!3H8sH", 4 * (number % 2), 1, 6, sender, ethertype)
    if layout is Layout.COOKED_2:
        return struct.pack("!HxxIHBB8s", ethertype, number + 1, 1, 4 * (number % 2), 6, sender)
    if layout is not Layout.ERSPAN:
        return ethernet
    mirror = struct.pack("!HHIHH4x", 0x1000, 0x88BE, 0, 0x1000, number + 1) + ethernet
    outer = struct.pack("!BxH4xBBxx", 0x45, 20 + len(mirror) + length, 64, 47) + address("192.0.2.7") * 2
    return bytes([2, 0, 0, 0, 255, 1, 2, 0, 0, 0, 255, 2]) + struct.pack("!H", IPV4) + outer + mirror


def _join(files: list[list[Frame]], names: list[str], layout: Layout) -> Iterator[bytes]:
    if layout is Layout.SECTIONS:
        return (block for frames, name in zip(files, names) for block in pcapng(frames, [name]))
    if layout in (Layout.INTERFACES, Layout.APPENDED):
        for interface, file in enumerate(files):
            for frame in file:
                frame.interface = interface
    frames = [frame for file in reversed(files) for frame in file]
    if layout is not Layout.APPENDED:
        frames.sort(key=lambda frame: frame.time)
    if layout in (Layout.PCAP, Layout.COOKED, Layout.COOKED_2):
        return pcap(frames, {Layout.COOKED: COOKED_LINK, Layout.COOKED_2: COOKED_2_LINK}.get(layout, 1))
    return pcapng(frames, names if layout in (Layout.INTERFACES, Layout.APPENDED) else ["eth0"])
