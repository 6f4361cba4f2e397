"""Label stacks and IPv6 extension headers that carry telemetry."""
import struct
from typing import Optional, Sequence, Union

from .fields import address, label_entry

HOP_BY_HOP, ROUTING, DESTINATION = 0, 43, 60
IOAM, IOAM_IMMUTABLE = 0x31, 0x11
LOSS, DELAY = 0x800, 0x400

# A label, or a label and its TTL, or whole entries.
Label = Union[int, tuple[int, int], bytes]

# Its type, and its octets after the next header and length.
Extension = tuple[int, bytes]


def label_stack(*labels: Label, bottom: bool = True) -> bytes:
    stack = bytearray()
    for label in labels:
        stack += label if isinstance(label, bytes) else label_entry(*((label, 64) if isinstance(label, int) else label))
    stack[-2] |= bottom
    return bytes(stack)


def _mark_word(flow: int, colour: int, timed: bool, rest: int) -> bytes:
    return struct.pack("!I", flow << 12 | (LOSS if colour else 0) | (DELAY if timed else 0) | rest)


def flow_id_group(flow: int, colour: int = 0, timed: bool = False, edge_to_edge: bool = False, ttl: int = 0) -> bytes:
    """RFC 9714"""
    return label_entry(15, 64) + label_entry(18, 64) + _mark_word(flow, colour, timed, edge_to_edge << 9 | ttl)


def option(kind: int, value: bytes) -> bytes:
    return bytes([kind, len(value)]) + value


def mark_option(flow: int, colour: int = 0, timed: bool = False, reserved: int = 0, rest: bytes = b"") -> bytes:
    """RFC 9343. In its longer forms, RESERVED is the header type of the REST."""
    return option(0x12, _mark_word(flow, colour, timed, reserved) + rest)


def indicated(flow: int, colour: int = 0, timed: bool = False, bottom: bool = True, more: bytes = b"") -> bytes:
    """Label 12 and its flow word."""
    return label_entry(12, 64, bottom=bottom) + _mark_word(flow, colour, timed, 0x100) + more


def mark_extension(extended_id: int = 7, flags: int = 0, sent: Optional[float] = None, control: bytes = b"",
                   sequence: Optional[int] = None) -> bytes:
    """RFC 9947 section 3.2. SENT is the timestamp, in seconds since 1970."""
    meta = (sent is not None) << 15 | bool(control) << 14 | (sequence is not None) << 13
    seconds, microseconds = divmod(round((sent or 0) * 1e6), 1_000_000)
    data = struct.pack("!H", meta) + (bytes(2) if sent is None
                                      else struct.pack("!HI", seconds % 65536, 1000 * microseconds))
    data += control + (b"" if sequence is None else struct.pack("!I", sequence))
    return struct.pack("!I", extended_id << 12 | flags | (1 + len(data) // 4) << 4) + data


def mark_tlv(flow: int, colour: int = 0, timed: bool = False, kind: int = 124, extension: bytes = b"") -> bytes:
    """RFC 9947"""
    return option(kind, bytes(2) + _mark_word(flow, colour, timed, 9 if extension else 0) + extension)


def node_words(trace_type: int) -> int:
    return bin(trace_type & 0xFF1000).count("1") + 2 * bin(trace_type & 0x00E000).count("1")


def ioam_trace(namespace: int = 123, trace_type: int = 0xF00000, flags: int = 0, nodes: int = 2,
               incremental: bool = False, filled: Sequence[bytes] = ()) -> bytes:
    """There is room for NODES more. FILLED is the data of those that it has passed, in the order of travel."""
    words = node_words(trace_type)
    header = struct.pack("!xBHHI", incremental, namespace, words << 11 | flags << 7 | words * nodes, trace_type << 8)
    return option(IOAM, header + bytes(0 if incremental else 4 * words * nodes) + b"".join(reversed(filled)))


def ioam_dex(namespace: int = 123, trace_type: int = 0xC00000, flow_id: Optional[int] = 77,
             sequence: Optional[int] = None, kind: int = IOAM_IMMUTABLE) -> bytes:
    flags = (flow_id is not None) << 7 | (sequence is not None) << 6
    data = b"".join(struct.pack("!I", word) for word in (flow_id, sequence) if word is not None)
    return option(kind, struct.pack("!xBHHI", 4, namespace, flags, trace_type << 8) + data)


def ioam_e2e(namespace: int = 123, e2e_type: int = 0x4000, data: bytes = bytes(4), kind: int = IOAM_IMMUTABLE) -> bytes:
    return option(kind, struct.pack("!xBHH", 3, namespace, e2e_type) + data)


def _padding(size: int, kind: int = 1) -> bytes:
    return bytes(size) if size < 2 else option(kind, bytes(size - 2))


def _options_header(kind: int, options: tuple[bytes, ...]) -> Extension:
    body = b""
    for each in options:
        # IOAM begins at a multiple of 4 into the header (RFC 9486), and Linux drops it otherwise.
        body += (_padding(-(len(body) + 2) % 4) if each[0] in (IOAM, IOAM_IMMUTABLE) else b"") + each
    return kind, body + _padding(-(len(body) + 2) % 8)


def hop_by_hop(*options: bytes) -> Extension:
    return _options_header(HOP_BY_HOP, options)


def destination(*options: bytes) -> Extension:
    return _options_header(DESTINATION, options)


def srh(segments: list[str], *tlvs: bytes, left: Optional[int] = None) -> Extension:
    """SEGMENTS are in the order of travel."""
    last = len(segments) - 1
    body = bytes([4, last if left is None else left, last, 0, 0, 0])
    body += b"".join(map(address, reversed(segments))) + b"".join(tlvs)
    return ROUTING, body + _padding(-(len(body) + 2) % 8, kind=4)


def chain(extensions: tuple[Extension, ...], protocol: int) -> tuple[int, bytes]:
    """The first header's type, and the headers."""
    headers = b""
    for kind, body in reversed(extensions):
        headers = bytes([protocol, (len(body) + 2) // 8 - 1]) + body + headers
        protocol = kind
    return protocol, headers
