"""A packet on its way, before it is put into the headers of its flow."""
import struct
from typing import NamedTuple, Optional

TCP, UDP = 6, 17
FIN, SYN, PUSH, ACK = 0x01, 0x02, 0x08, 0x10
SEQUENCE_SPACE = 1 << 32
PORTS = 50000, 50001


class Tcp(NamedTuple):
    sequence: int  # without wrapping
    acknowledged: int = 1
    flags: int = ACK
    options: bytes = b""


class Fragment(NamedTuple):
    start: int
    end: int  # in the transport's header and the payload


class Packet(NamedTuple):
    time: float  # the true one, on the link where it is
    payload: bytes
    tcp: Optional[Tcp] = None  # else it is UDP
    identification: int = 0
    destination: int = 0  # which of the flow's
    colour: int = 0
    is_timed: bool = False
    origins: tuple[int, ...] = ()  # the serial numbers of the sender's packets that it has a part of
    hops: int = 0
    fragment: Optional[Fragment] = None
    damage: Optional[tuple[float, int]] = None  # how far into the packet, from 0 to 1, and the bits to flip there
    is_dropped: bool = False
    is_circling: bool = False  # it passes the next tap, and then turns back

    @property
    def protocol(self) -> int:
        return TCP if self.tcp else UDP

    @property
    def transport(self) -> bytes:
        """Checksums are offloaded, so only the first link lacks them."""
        checksum = 0xBEEF if self.hops else 0
        if not self.tcp:
            return struct.pack("!4H", *PORTS, 8 + len(self.payload), checksum) + self.payload
        sequence, acknowledged, flags, options = self.tcp
        return struct.pack("!HHIIBBHHxx", *PORTS, sequence % SEQUENCE_SPACE, acknowledged % SEQUENCE_SPACE,
                           (5 + len(options) // 4) << 4, flags, 502, checksum) + options + self.payload
