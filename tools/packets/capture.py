"""Capture files whose bytes depend on nothing but what was put in them."""
import struct
from dataclasses import dataclass, field
from pathlib import Path
from typing import Callable, Iterable, Iterator, Optional, Sequence, SupportsBytes

from scapy.layers.inet import IP, TCP
from scapy.layers.inet6 import IPv6
from scapy.packet import Packet

from .frames import ethernet

EPOCH_MICROSECONDS = 1_767_225_600_000_000  # 2026-01-01
STEP = 0.01
ETHERNET_LINK = 1
SNAP_LENGTH = 262144
EPB_DROPCOUNT = 4

Encapsulation = Callable[[Packet], Packet]


@dataclass
class Frame:
    data: bytes
    time: float
    interface: int = 0
    note: str = ""
    snap: Optional[int] = None
    drops: int = 0  # what the capture dropped since the interface's frame before


def _block(kind: int, body: bytes) -> bytes:
    body += bytes(-len(body) % 4)
    return struct.pack("<II", kind, len(body) + 12) + body + struct.pack("<I", len(body) + 12)


def _interface(link_type: int, name: str) -> bytes:
    text = name.encode()
    options = struct.pack("<HH", 2, len(text)) + text + bytes(-len(text) % 4 + 4) if name else b""
    return _block(1, struct.pack("<HxxI", link_type, SNAP_LENGTH) + options)


def _microseconds(frame: Frame) -> int:
    return EPOCH_MICROSECONDS + round(frame.time * 1e6)


def pcapng(frames: Iterable[Frame], names: Sequence[str], link_type: int = ETHERNET_LINK) -> Iterator[bytes]:
    """One section, with an interface for each of NAMES."""
    yield _block(0x0A0D0D0A, struct.pack("<IHHq", 0x1A2B3C4D, 1, 0, -1))
    yield from (_interface(link_type, name) for name in names)
    for frame in frames:
        data = frame.data[:frame.snap]
        high, low = divmod(_microseconds(frame), 1 << 32)
        options = bytes(-len(data) % 4) + struct.pack("<HHQ4x", EPB_DROPCOUNT, 8, frame.drops) if frame.drops else b""
        yield _block(6, struct.pack("<5I", frame.interface, high, low, len(data), len(frame.data)) + data + options)


def pcap(frames: Iterable[Frame], link_type: int = ETHERNET_LINK) -> Iterator[bytes]:
    yield struct.pack("<IHH8xII", 0xA1B2C3D4, 2, 4, SNAP_LENGTH, link_type)
    for frame in frames:
        data = frame.data[:frame.snap]
        yield struct.pack("<4I", *divmod(_microseconds(frame), 1_000_000), len(data), len(frame.data)) + data


def write_frames(path: Path, frames: Iterable[Frame], interfaces: int = 1, names: Sequence[str] = ()) -> Path:
    with path.open("wb") as file:
        file.writelines(pcapng(frames, names or [""] * interfaces))
    return path


@dataclass
class Capture:
    frames: list[Frame] = field(default_factory=list)
    now: float = 0.0
    connections: int = 0
    names: Sequence[str] = ()  # of the interfaces

    def add(self, data: SupportsBytes, note: str = "", at: Optional[float] = None, interface: int = 0,
            snap: Optional[int] = None) -> int:
        """Returns the frame's number."""
        self.now = self.now + STEP if at is None else at
        self.frames.append(Frame(bytes(data), self.now, interface, note, snap))
        return len(self.frames)

    def connect(self, port: int, client: str = "192.0.2.1", server: str = "192.0.2.3",
                encapsulate: Optional[Encapsulation] = None) -> tuple["Peer", "Peer"]:
        """The two ends of a TCP connection whose handshake is not in the capture."""
        self.connections += 1
        link = encapsulate or (lambda packet: ethernet() / packet)
        first = Peer(self, client, 40000 + self.connections, link)
        second = Peer(self, server, port, link)
        first.other, second.other = second, first
        return first, second

    def write(self, path: Path) -> Path:
        return write_frames(path, self.frames, 1 + max((frame.interface for frame in self.frames), default=0),
                            self.names)


@dataclass(eq=False)
class Peer:
    capture: Capture
    address: str
    port: int
    encapsulate: Encapsulation
    sequence: int = 1000
    other: "Peer" = field(init=False, repr=False)

    def segment(self, payload: bytes, flags: str = "PA") -> bytes:
        """The next frame from this end. Left out of the capture, it is a lost one."""
        network = (IPv6 if ":" in self.address else IP)(src=self.address, dst=self.other.address)
        tcp = TCP(sport=self.port, dport=self.other.port, seq=self.sequence, flags=flags, window=65535,
                  ack=self.other.sequence if "A" in flags else 0)
        self.sequence += len(payload) + ("S" in flags or "F" in flags)
        return bytes(self.encapsulate(network / tcp / payload))

    def send(self, payload: bytes, note: str = "", at: Optional[float] = None, flags: str = "PA",
             snap: Optional[int] = None) -> int:
        return self.capture.add(self.segment(payload, flags), note, at, snap=snap)

    def send_split(self, payload: bytes, cuts: Iterable[int]) -> list[int]:
        edges = sorted({0, len(payload), *(cut for cut in cuts if cut < len(payload))})
        return [self.send(payload[start:end]) for start, end in zip(edges, edges[1:])]

    def handshake(self) -> None:
        self.send(b"", "TCP SYN", flags="S")
        self.other.send(b"", "TCP SYN, ACK", flags="SA")
        self.send(b"", "TCP ACK", flags="A")
