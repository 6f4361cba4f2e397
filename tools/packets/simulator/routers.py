"""What can happen to a flight of packets between two links."""
from dataclasses import dataclass
from random import Random
from typing import Callable, Container, Iterator

from .flows import FIRST_TTL
from .packet import FIN, PUSH, SYN, Fragment, Packet

Router = Callable[[list[Packet], Random], list[Packet]]
SERIALISATION = 0.000002  # between the parts of a packet
NO_OPERATION = b"\x01"


@dataclass(frozen=True)
class Selection:
    """Some packets: a random share, and those with these serial numbers."""
    share: float = 0.0
    serials: Container[int] = ()

    def has(self, packet: Packet, noise: Random) -> bool:
        return not packet.is_circling and (noise.random() < self.share or packet.origins[0] in self.serials)


@dataclass(frozen=True)
class Drop(Selection):
    def __call__(self, packets: list[Packet], noise: Random) -> list[Packet]:
        return [packet._replace(is_dropped=True) if self.has(packet, noise) else packet for packet in packets]


@dataclass(frozen=True)
class Damage(Selection):
    """Changes one octet, and forwards the packet all the same. No later router may change its size."""
    within: tuple[float, float] = (0.0, 1.0)  # that part of the packet

    def __call__(self, packets: list[Packet], noise: Random) -> list[Packet]:
        return [packet._replace(damage=(noise.uniform(*self.within), noise.randint(1, 255)))
                if self.has(packet, noise) else packet for packet in packets]


@dataclass(frozen=True)
class Loop(Selection):
    """Packets pass the next link again and again, until they get out or their TTL runs out."""
    passes: int = FIRST_TTL
    lap: float = 0.0004

    def __call__(self, packets: list[Packet], noise: Random) -> list[Packet]:
        return [each for packet in packets for each in (self._circle(packet) if self.has(packet, noise) else [packet])]

    def _circle(self, packet: Packet) -> Iterator[Packet]:
        for _ in range(self.passes - 1):
            if packet.hops + 2 >= FIRST_TTL:
                yield packet._replace(is_dropped=True)
                return
            yield packet._replace(is_circling=True)
            packet = packet._replace(time=packet.time + self.lap, hops=packet.hops + 2)
        yield packet


@dataclass(frozen=True)
class Segment:
    """TSO, or a middlebox that lowers the size of segments."""
    mss: int

    def __call__(self, packets: list[Packet], noise: Random) -> list[Packet]:
        return [part for packet in packets for part in self._split(packet)]

    def _split(self, packet: Packet) -> Iterator[Packet]:
        if not packet.tcp or len(packet.payload) <= self.mss:
            yield packet
            return
        for number, start in enumerate(range(0, len(packet.payload), self.mss)):
            is_last = start + self.mss >= len(packet.payload)
            tcp = packet.tcp._replace(sequence=packet.tcp.sequence + start,
                                      flags=packet.tcp.flags & ~(0 if is_last else PUSH | FIN))
            yield packet._replace(time=packet.time + number * SERIALISATION, tcp=tcp,
                                  payload=packet.payload[start:start + self.mss],
                                  identification=packet.identification + number)


@dataclass(frozen=True)
class Coalesce:
    """GRO. The joined packet has the headers of its first segment, and the time of its last."""
    limit: int = 8000

    def __call__(self, packets: list[Packet], noise: Random) -> list[Packet]:
        joined: list[Packet] = []
        for packet in packets:
            if joined and self._continues(joined[-1], packet):
                head = joined.pop()
                packet = head._replace(time=packet.time, payload=head.payload + packet.payload,
                                       origins=head.origins + packet.origins)
            joined.append(packet)
        return joined

    def _continues(self, head: Packet, packet: Packet) -> bool:
        return bool(head.tcp and packet.tcp and head.payload and packet.payload
                    and head.tcp.sequence + len(head.payload) == packet.tcp.sequence
                    and (head.colour, head.is_timed, head.hops, head.is_circling)
                    == (packet.colour, packet.is_timed, packet.hops, packet.is_circling)
                    and len(head.payload) + len(packet.payload) <= self.limit)


@dataclass(frozen=True)
class RewriteOptions:
    """A firewall that clamps the MSS, and blanks or removes the other TCP options."""
    removes: bool = False

    def __call__(self, packets: list[Packet], noise: Random) -> list[Packet]:
        return [self._rewrite(packet) for packet in packets]

    def _rewrite(self, packet: Packet) -> Packet:
        if not packet.tcp:
            return packet
        mss = b"\x02\x04\x00\x64" if packet.tcp.flags & SYN else b""
        options = mss if self.removes else mss.ljust(len(packet.tcp.options), NO_OPERATION)
        return packet._replace(tcp=packet.tcp._replace(options=options))


@dataclass(frozen=True)
class Fragmenter:
    size: int  # of a fragment's data; a multiple of 8

    def __call__(self, packets: list[Packet], noise: Random) -> list[Packet]:
        return [part for packet in packets for part in self._split(packet)]

    def _split(self, packet: Packet) -> list[Packet]:
        length = len(packet.transport)
        return [packet] if length <= self.size else [
            packet._replace(time=packet.time + number * SERIALISATION,
                            fragment=Fragment(start, min(start + self.size, length)))
            for number, start in enumerate(range(0, length, self.size))]
