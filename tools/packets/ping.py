"""LSP ping (RFC 8029) with the FECs of RFC 9884."""
import struct

from scapy.layers.inet import IP, UDP

from .fields import address
from .frames import MPLS_ETHERTYPE, ethernet
from .headers import Label, label_stack
from .options import pcep_tlv as tlv

PORT, SENDER_PORT = 3503, 40000
POLICY, CANDIDATE_PATH, SEGMENT_LIST = range(3)


def fec(color: int = 100, scope: int = POLICY, headend: str = "192.0.2.3", endpoint: str = "192.0.2.9",
        reserved: int = 0, originator: tuple[int, str] = (65000, "192.0.2.1"), discriminator: int = 5,
        list_id: int = 6) -> bytes:
    value = address(headend) + struct.pack("!I", color) + address(endpoint)
    if scope > POLICY:
        value += struct.pack("!II16sI", 20 << 24 | reserved, originator[0], address(originator[1]).rjust(16, b"\0"),
                             discriminator)
    if scope == SEGMENT_LIST:
        value += struct.pack("!I", list_id)
    return tlv(49 + scope + 3 * (":" in headend), value)


def _message(kind: int, return_code: int, sequence: int, tlvs: tuple[bytes, ...]) -> bytes:
    return struct.pack("!HHBBBBII16x", 1, 0, kind, 2, return_code, 1, 77, sequence) + b"".join(tlvs)


def request(labels: tuple[Label, ...], *tlvs: bytes, sequence: int = 1, sender: str = "192.0.2.3",
            port: int = SENDER_PORT) -> bytes:
    packet = IP(src=sender, dst="127.0.0.1", ttl=1) / UDP(sport=port, dport=PORT)
    return bytes(ethernet(type=MPLS_ETHERTYPE)) + label_stack(*labels) + bytes(packet / _message(1, 0, sequence, tlvs))


def reply(return_code: int, *tlvs: bytes, sequence: int = 1, sender: str = "192.0.2.3", port: int = SENDER_PORT,
          responder: str = "192.0.2.9") -> bytes:
    """SENDER and PORT are those of the request."""
    return bytes(ethernet() / IP(src=responder, dst=sender) / UDP(sport=PORT, dport=port)
                 / _message(2, return_code, sequence, tlvs))
