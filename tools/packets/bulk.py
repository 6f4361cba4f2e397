"""Long runs of frames. Scapy frames one, and the rest are patched copies whose checksums are not kept up."""
import itertools
import struct
from typing import Callable, Iterator

from . import bgp, frames, headers
from .capture import Capture, Frame
from .options import AltMark, Trace

RATE = 10_000  # frames a second
TCP_SEQUENCE_OFFSET, TCP_PAYLOAD_OFFSET = 38, 54
MARK_OFFSET = 14 + 40 + 2
PSID = 15001
ROUTE = bgp.policy_name("gold") + bgp.segment_list(16002, 16009)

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


def at_three_points(count: int) -> Iterator[Frame]:
    """One marked flow. One packet in a hundred is lost before the last point."""
    templates = [frames.ipv6(headers.hop_by_hop(headers.mark_option(0)), hop_limit=64 - point) for point in range(3)]
    copies = ((serial, point) for serial in itertools.count() for point in range(2 if serial % 100 == 50 else 3))
    for serial, point in itertools.islice(copies, count):
        mark = headers.mark_option(4660, serial // RATE % 2, serial % 100 == 0)
        data = templates[point][:MARK_OFFSET] + mark + templates[point][MARK_OFFSET + len(mark):-4]
        yield Frame(data + struct.pack("!I", serial), (serial + point / 5) / RATE, point)


def _announcements(count: int, announcement: Callable[[int], bytes]) -> Iterator[Frame]:
    return _stream(bgp.PORT, map(announcement, range(count)), len(announcement(0)))


def policies(count: int, paths: int) -> Iterator[Frame]:
    return _announcements(count, lambda serial: bgp.announce(ROUTE, bgp.ifit(Trace(), AltMark(serial % paths)),
                                                             to=bgp.nlri(serial % paths)))


def plain_policies(count: int) -> Iterator[Frame]:
    return _announcements(count, lambda serial: bgp.announce(ROUTE, to=bgp.nlri(serial)))


def candidate_paths(count: int) -> Iterator[Frame]:
    """Policies of a thousand candidate paths, each preferred to those before it."""
    def announcement(serial: int) -> bytes:
        color, candidate = divmod(serial, 1000)
        return bgp.announce(ROUTE, bgp.ifit(AltMark(color)), to=bgp.nlri(color, distinguisher=candidate),
                            rank=candidate)

    return _announcements(count, announcement)
