"""How a capture point records what passes its link."""
import struct
import zlib
from dataclasses import dataclass
from enum import Enum
from random import Random
from typing import Iterator, Optional

from ..capture import Frame
from .flows import IPV4, Flow
from .packet import UDP, Packet

GRE, VXLAN_PORT = 47, 4789
EXPERIMENTAL, BRIDGED, ERSPAN = 0x88B5, 0x6558, 0x88BE
DUPLICATE_AFTER = 0.000004


class Tunnel(Enum):
    GRE = "GRE without a key"
    GRE_KEY = "GRE with a key"
    VXLAN = "VXLAN"
    ERSPAN = "ERSPAN type II"


@dataclass(frozen=True)
class Mirror:
    """It sends its frames to a collector, whose interface other mirrors share."""
    tunnel: Tunnel
    collector: str
    source: int = 1  # the last octet of its address
    key: int = 1  # or VNI, or session

    def wrap(self, frame: bytes) -> bytes:
        header = {Tunnel.GRE: struct.pack("!HH", 0, BRIDGED),
                  Tunnel.GRE_KEY: struct.pack("!HHI", 0x2000, BRIDGED, self.key),
                  Tunnel.VXLAN: struct.pack("!4HII", 49152, VXLAN_PORT, 16 + len(frame), 0, 1 << 27, self.key << 8),
                  Tunnel.ERSPAN: struct.pack("!HHIHH4x", 0x1000, ERSPAN, 0, 0x1000, self.key)}[self.tunnel]
        outer = struct.pack("!BxH4xBBxx8B", 0x45, 20 + len(header) + len(frame), 64,
                            UDP if self.tunnel is Tunnel.VXLAN else GRE, 192, 0, 2, self.source, 192, 0, 2, 200)
        return _ethernet(self.collector, IPV4) + outer + header + frame


def _ethernet(link: str, ethertype: int) -> bytes:
    prefix = struct.pack("!BI", 2, zlib.crc32(link.encode()))
    return prefix + b"\x02" + prefix + b"\x01" + struct.pack("!H", ethertype)


@dataclass(frozen=True)
class Tap:
    name: str
    start: float = -1.0  # of the capture, in true time
    stop: float = 15.0
    clock: float = 0.0  # how far it is ahead
    copies: int = 1  # of each packet
    samples: float = 1.0  # the share of packets that it is shown
    snap: Optional[int] = None  # the file says that it cut the frames to this length
    cut: Optional[int] = None  # nothing says so
    stall: tuple[float, float] = (0.0, 0.0)  # it drops what comes in this time, and says how many
    mirror: Optional[Mirror] = None

    @property
    def interface(self) -> str:
        return self.mirror.collector if self.mirror else self.name

    def is_shown(self, packet: Packet, noise: Random) -> bool:
        return self.start <= packet.time <= self.stop and noise.random() < self.samples

    def frames(self, shown: list[tuple[Flow, Packet]]) -> Iterator[Frame]:
        """With other traffic at both ends of the capture, which shows when it ran."""
        passing = [(time, EXPERIMENTAL, bytes(46)) for time in (self.start, self.stop)]
        for flow, packet in shown:
            octets = flow.octets(packet)
            passing += [(packet.time + copy * DUPLICATE_AFTER, flow.ethertype, octets) for copy in range(self.copies)]
        drops = 0
        for time, ethertype, octets in sorted(passing, key=lambda each: each[0]):
            if self.stall[0] <= time < self.stall[1]:
                drops += 1
                continue
            # Mirrors of one collector may differ in nothing but their tunnels.
            data = (_ethernet(self.interface, ethertype) + octets)[:self.cut]
            wrapped = self.mirror.wrap(data) if self.mirror else data
            snap = self.snap and self.snap + len(wrapped) - len(data)
            yield Frame(wrapped, time + self.clock, snap=snap, drops=drops)
            drops = 0
