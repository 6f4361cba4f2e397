"""What hosts send. A sender yields flights of packets, and is told which parts of each were dropped."""
import struct
from dataclasses import dataclass
from random import Random
from typing import Callable, Generator

from .packet import ACK, FIN, PUSH, SYN, Packet, Tcp

Flights = Generator[list[Packet], list[Packet], None]
Sender = Callable[[Random], Flights]


@dataclass(frozen=True)
class Datagrams:
    """UDP packets that all differ, to each destination in turn."""
    count: int = 100
    spacing: float = 0.1
    size: int = 200
    destinations: int = 1

    def __call__(self, noise: Random) -> Flights:
        yield [Packet(serial * self.spacing, struct.pack("!I", serial) + noise.randbytes(self.size - 4),
                      identification=serial, destination=serial % self.destinations) for serial in range(self.count)]


@dataclass(frozen=True)
class Bursts:
    """UDP packets that are all the same."""
    sizes: tuple[int, ...]
    spacing: float = 0.00001
    pause: float = 0.7  # from the start of one to that of the next

    def __call__(self, noise: Random) -> Flights:
        payload = noise.randbytes(100)
        yield [Packet(number * self.pause + position * self.spacing, payload)
               for number, size in enumerate(self.sizes) for position in range(size)]


@dataclass(frozen=True)
class StuckTcp:
    """A traffic generator's TCP, whose sequence number never moves."""
    count: int = 100
    spacing: float = 0.1
    has_counter: bool = True  # in the payload

    def __call__(self, noise: Random) -> Flights:
        sequence, padding = noise.getrandbits(32), noise.randbytes(96)
        yield [Packet(serial * self.spacing, struct.pack("!I", serial * self.has_counter) + padding, Tcp(sequence))
               for serial in range(self.count)]


def _timestamps(time: float) -> bytes:
    return struct.pack("!4BII", 1, 1, 8, 10, 7000 + int(time * 1000), 1)


@dataclass(frozen=True)
class Transfer:
    """The data of a TCP connection. Each flight begins with what the one before has lost."""
    flights: int = 12
    window: int = 8  # new packets in a flight
    mss: int = 400
    offload: int = 1  # how many segments TSO may put into one packet
    first_sequence: int = 1000
    round_trip: float = 0.3
    spacing: float = 0.0002
    has_timestamps: bool = True
    needless: float = 0.0  # the share of packets that are sent again although they arrived

    def __call__(self, noise: Random) -> Flights:
        stream = noise.randbytes(self.flights * self.window * self.mss * self.offload)
        sent, identification = 0, 0
        yield [self._control(0, SYN, 0)]
        again: list[tuple[int, int]] = []
        for number in range(1, self.flights + 1):
            pieces, flight = again, []
            for _ in range(self.window):
                size = self.mss * noise.randint(1, self.offload) - noise.choice([0, 0, 0, noise.randrange(self.mss)])
                pieces.append((sent, size))
                sent += size
            for position, (start, size) in enumerate(pieces):
                time = number * self.round_trip + position * self.spacing
                tcp = Tcp(self.first_sequence + 1 + start, 1, ACK | PUSH * (size % self.mss > 0), self._options(time))
                flight.append(Packet(time, stream[start:start + size], tcp, identification + 1))
                identification += -(-size // self.mss)
            dropped = yield flight
            again = self._to_send_again(dropped + [packet for packet in flight if noise.random() < self.needless])
        yield [self._control(self.flights + 1, FIN | ACK, 1 + sent)._replace(identification=identification + 1)]

    def _options(self, time: float) -> bytes:
        return _timestamps(time) if self.has_timestamps else b""

    def _control(self, flight: int, flags: int, offset: int) -> Packet:
        time = flight * self.round_trip
        options = (struct.pack("!BBH", 2, 4, self.mss) if flags & SYN else b"") + self._options(time)
        return Packet(time, b"", Tcp(self.first_sequence + offset, int(flags != SYN), flags, options))

    def _to_send_again(self, packets: list[Packet]) -> list[tuple[int, int]]:
        """Starts and sizes. Neighbours are joined as far as one packet can hold them."""
        pieces: list[tuple[int, int]] = []
        for start, size in sorted((packet.tcp.sequence - self.first_sequence - 1, len(packet.payload))
                                  for packet in packets if packet.tcp):
            end = sum(pieces[-1]) if pieces else -1
            if start == end and pieces[-1][1] + size <= self.mss * self.offload:
                pieces[-1] = pieces[-1][0], pieces[-1][1] + size
            elif start >= end:
                pieces.append((start, size))
        return pieces


@dataclass(frozen=True)
class Acknowledgements:
    """The other direction of a transfer. An acknowledgement is repeated while a segment is missing."""
    repeats: tuple[int, ...]  # how often each one is sent
    spacing: float = 0.0002  # between repeats
    pause: float = 0.05

    def __call__(self, noise: Random) -> Flights:
        sequence, first = noise.getrandbits(32), noise.getrandbits(32)
        times = [(number, number * self.pause + repeat * self.spacing)
                 for number, count in enumerate(self.repeats) for repeat in range(count)]
        yield [Packet(time, b"", Tcp(sequence, first + 1400 * number), serial)
               for serial, (number, time) in enumerate(times)]
