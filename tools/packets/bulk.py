"""Long runs of frames. Scapy frames one, and the rest are patched copies whose checksums are not kept up."""
import struct
from typing import Iterator

from . import bgp, frames, headers
from .capture import Capture, Frame
from .options import AltMark, Trace

RATE = 10_000  # frames a second
TCP_SEQUENCE_OFFSET, TCP_PAYLOAD_OFFSET = 38, 54
MARK_OFFSET = 14 + 40 + 2
PSID = 15001

# Nothing acknowledges these streams, so for each segment stock TCP would walk a list of the last thousand.
TSHARK_OPTIONS = ("-o", "tcp.track_bytes_in_flight:FALSE")


def _numbered(template: bytes, count: int) -> Iterator[Frame]:
    """A probe ends in its serial number."""
    return (Frame(template[:-4] + struct.pack("!I", serial), serial / RATE) for serial in range(count))


def _stream(port: int, payloads: Iterator[bytes], size: int) -> Iterator[Frame]:
    template = Capture().connect(port)[0].segment(bytes(size))
    for serial, payload in enumerate(payloads):
        sequence = struct.pack("!I", (1000 + serial * size) % (1 << 32))
        yield Frame(template[:TCP_SEQUENCE_OFFSET] + sequence + template[TCP_SEQUENCE_OFFSET + 4:TCP_PAYLOAD_OFFSET]
                    + payload, serial / RATE)


def unrelated(count: int) -> Iterator[Frame]:
    """UDP over IPv4, UDP over IPv6 and TCP, in turn."""
    sources = [_numbered(bytes(frames.ethernet(type=0x800)) + frames.ipv4_probe(), count),
               _numbered(frames.ipv6(), count), _stream(50001, (b"x" * 100 for _ in range(count)), 100)]
    return (Frame(next(sources[serial % 3]).data, serial / RATE) for serial in range(count))


def labelled(count: int) -> Iterator[Frame]:
    return _numbered(frames.labelled(16002, 16009, PSID, 30000), count)


def marked(count: int, flows: int = 1) -> Iterator[Frame]:
    for serial, frame in enumerate(_numbered(frames.ipv6(headers.hop_by_hop(headers.mark_option(0))), count)):
        mark = headers.mark_option(serial % flows, serial // RATE % 2)
        yield Frame(frame.data[:MARK_OFFSET] + mark + frame.data[MARK_OFFSET + len(mark):], frame.time)


def policies(count: int, paths: int) -> Iterator[Frame]:
    route = bgp.policy_name("gold") + bgp.segment_list(16002, 16009)

    def announcement(color: int) -> bytes:
        return bgp.announce(route, bgp.ifit(Trace(), AltMark(color)), to=bgp.nlri(color))
    return _stream(bgp.PORT, (announcement(serial % paths) for serial in range(count)), len(announcement(0)))
