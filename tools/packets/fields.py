"""Values that several protocols encode alike."""
import ipaddress
import struct
from typing import Union

# An MPLS label, or an SRv6 SID as text.
Sid = Union[int, str]
Text = Union[str, bytes]


def address(text: str) -> bytes:
    return ipaddress.ip_address(text).packed


def label_entry(label: int, ttl: int = 0, traffic_class: int = 0, bottom: bool = False) -> bytes:
    return struct.pack("!I", label << 12 | traffic_class << 9 | bottom << 8 | ttl)


def sid_bytes(sid: Sid) -> bytes:
    return label_entry(sid) if isinstance(sid, int) else address(sid)


def text_bytes(text: Text) -> bytes:
    return text.encode() if isinstance(text, str) else text
