"""BGP messages for SR Policy (RFC 4271, RFC 9012, RFC 9830), and BMP around them (RFC 7854)."""
import functools
import struct
from typing import Optional, Sequence, Union

from .fields import Sid, Text, address, sid_bytes, text_bytes
from .options import Carrier, Option, encode

PORT = 179
BMP_PORT = 11019
HEADER_SIZE = 19
OPEN, UPDATE, NOTIFICATION, KEEPALIVE, ROUTE_REFRESH = 1, 2, 3, 4, 5
IFIT_TYPE = 126
SR_POLICY_SAFI = 73
AUTONOMOUS_SYSTEM = 65000
HEADEND, ENDPOINT = "192.0.2.3", "192.0.2.9"
BMP_POST_POLICY, BMP_ADJ_RIB_OUT = 0x40, 0x10
OPTIONAL, TRANSITIVE, EXTENDED_LENGTH = 0x80, 0x40, 0x10


def message(kind: int, body: bytes = b"") -> bytes:
    return b"\xff" * 16 + struct.pack("!HB", HEADER_SIZE + len(body), kind) + body


def open_message(router_id: str = "192.0.2.1", restart_time: Optional[int] = None,
                 long_lived: Optional[dict[int, int]] = None, as_number: int = AUTONOMOUS_SYSTEM) -> bytes:
    """With a RESTART_TIME it offers graceful restart, and says that it has kept its forwarding state.
    LONG_LIVED has the seconds of long-lived graceful restart for each AFI."""
    families = b"".join(struct.pack("!BBHxB", 1, 4, afi, SR_POLICY_SAFI) for afi in (1, 2))
    capabilities = families + struct.pack("!BBI", 65, 4, as_number)
    if restart_time is not None:
        capabilities += struct.pack("!BBHHBBHBB", 64, 10, restart_time, 1, SR_POLICY_SAFI, 0x80, 2, SR_POLICY_SAFI,
                                    0x80)
    if long_lived is not None:
        capabilities += bytes([71, 7 * len(long_lived)]) + b"".join(
            struct.pack("!HBI", afi, SR_POLICY_SAFI, 0x80 << 24 | seconds) for afi, seconds in long_lived.items())
    parameters = bytes([2, len(capabilities)]) + capabilities
    return message(OPEN, struct.pack("!BHH4sB", 4, as_number, 90, address(router_id), len(parameters))
                   + parameters)


def refresh(begins: bool, afi: int = 1) -> bytes:
    """RFC 7313"""
    return message(ROUTE_REFRESH, struct.pack("!HBB", afi, 1 if begins else 2, SR_POLICY_SAFI))


def keepalive() -> bytes:
    return message(KEEPALIVE)


def cease() -> bytes:
    return message(NOTIFICATION, bytes([6, 2]))


def subtlv(kind: int, value: bytes = b"") -> bytes:
    return struct.pack("!BB" if kind < 128 else "!BH", kind, len(value)) + value


def ifit(*options: Option, kind: int = IFIT_TYPE) -> bytes:
    return subtlv(kind, encode(Carrier.BGP, *options))


def preference(value: int = 100) -> bytes:
    return subtlv(12, struct.pack("!xxI", value))


def policy_name(name: Text) -> bytes:
    return subtlv(130, b"\0" + text_bytes(name))


def candidate_name(name: Text) -> bytes:
    return subtlv(129, b"\0" + text_bytes(name))


def path_segment(sid: Optional[Sid], flags: int = 0) -> bytes:
    return subtlv(24, bytes([flags, 0]) + (b"" if sid is None else sid_bytes(sid)))


def segment_list(*parts: Union[Sid, bytes], kind: int = 128) -> bytes:
    """Labels and SIDs become segments of types A and B; bytes are whole sub-TLVs."""
    return subtlv(kind, b"\0" + b"".join(
        part if isinstance(part, bytes) else subtlv(1 if isinstance(part, int) else 13, bytes(2) + sid_bytes(part))
        for part in parts))


def weight(value: int) -> bytes:
    return subtlv(9, struct.pack("!xxI", value))


def reverse_list(*parts: Union[Sid, bytes]) -> bytes:
    return segment_list(*parts, kind=131)


def tunnel(*subtlvs: bytes, kind: int = 15) -> bytes:
    value = b"".join(subtlvs)
    return struct.pack("!HH", kind, len(value)) + value


def nlri(color: int = 100, endpoint: str = ENDPOINT, distinguisher: int = 1, path_id: Optional[int] = None) -> bytes:
    value = struct.pack("!II", distinguisher, color) + address(endpoint)
    return (b"" if path_id is None else struct.pack("!I", path_id)) + bytes([len(value) * 8]) + value


def attribute(flags: int, code: int, value: bytes) -> bytes:
    if flags & EXTENDED_LENGTH or len(value) > 255:
        return struct.pack("!BBH", flags | EXTENDED_LENGTH, code, len(value)) + value
    return bytes([flags, code, len(value)]) + value


def tunnel_attribute(*tunnels: bytes, flags: int = 0) -> bytes:
    return attribute(OPTIONAL | TRANSITIVE | flags, 23, b"".join(tunnels))


def _family(nlris: Sequence[bytes]) -> bytes:
    """An NLRI with an IPv6 endpoint has 25 octets or more."""
    return struct.pack("!HB", 2 if len(nlris[0]) >= 25 else 1, SR_POLICY_SAFI)


def reach(*nlris: bytes, next_hop: bytes = address("192.0.2.1"), flags: int = 0) -> bytes:
    return attribute(OPTIONAL | flags, 14, _family(nlris) + bytes([len(next_hop)]) + next_hop + b"\0" + b"".join(nlris))


def unreach(*nlris: bytes) -> bytes:
    return attribute(OPTIONAL, 15, _family(nlris) + b"".join(nlris))


ORIGIN = attribute(TRANSITIVE, 1, b"\0")
AS_PATH = attribute(TRANSITIVE, 2, b"")
LOCAL_PREF = attribute(TRANSITIVE, 5, struct.pack("!I", 100))
NO_ADVERTISE = attribute(OPTIONAL | TRANSITIVE, 8, b"\xff\xff\xff\x02")


def route_targets(*headends: str) -> bytes:
    return attribute(OPTIONAL | TRANSITIVE, 16, b"".join(bytes([1, 2]) + address(each) + bytes(2) for each in headends))


@functools.cache
def basic_attributes(*headends: str) -> bytes:
    return ORIGIN + AS_PATH + LOCAL_PREF + route_targets(*(headends or [HEADEND]))


def update(*attributes: bytes, prefixes: bytes = b"") -> bytes:
    value = b"".join(attributes)
    return message(UPDATE, struct.pack("!HH", 0, len(value)) + value + prefixes)


def announce(*subtlvs: bytes, to: Union[bytes, Sequence[bytes]] = nlri(), rank: int = 100,
             headends: Sequence[str] = ()) -> bytes:
    """RANK is the candidate path's preference."""
    nlris = [to] if isinstance(to, bytes) else to
    return update(basic_attributes(*headends), reach(*nlris), tunnel_attribute(tunnel(preference(rank), *subtlvs)))


def end_of_rib(afi: int = 1) -> bytes:
    return update(attribute(OPTIONAL, 15, struct.pack("!HB", afi, SR_POLICY_SAFI)))


def tail(tail_end: str, capabilities: int) -> bytes:
    """An IPv4 unicast route with an IFIT Tail community."""
    code, kind = (25, 0x0005) if ":" in tail_end else (16, 0x0104)
    community = struct.pack("!H", kind) + address(tail_end) + struct.pack("!H", capabilities)
    return update(ORIGIN, AS_PATH, attribute(TRANSITIVE, 3, address(ENDPOINT)),
                  attribute(OPTIONAL | TRANSITIVE, code, community), prefixes=bytes([24, 198, 51, 100]))


def withdraw(*nlris: bytes) -> bytes:
    return update(unreach(*(nlris or [nlri()])))


def link_state_nlri(color: int, originator: str, discriminator: int = 1, origin: int = 2, headend: str = HEADEND,
                    endpoint: str = ENDPOINT) -> bytes:
    """A candidate path in BGP-LS (RFC 9857). ORIGIN is 1 for PCEP, 2 for BGP and 3 for configuration."""
    def tlv(kind: int, value: bytes) -> bytes:
        return struct.pack("!HH", kind, len(value)) + value

    flags = 0x80 * (":" in endpoint) | 0x40 * (":" in originator)
    node = tlv(512, struct.pack("!I", AUTONOMOUS_SYSTEM)) + tlv(1029 if ":" in headend else 516, address(headend))
    path = (bytes([origin, flags, 0, 0]) + address(endpoint) + struct.pack("!II", color, AUTONOMOUS_SYSTEM)
            + address(originator) + struct.pack("!I", discriminator))
    return tlv(5, struct.pack("!B8x", 9) + tlv(256, node) + tlv(554, path))


def link_state(path: bytes, flags: Optional[int], rank: int = 100) -> bytes:
    """Reports a candidate path. With no FLAGS it withdraws the report."""
    family = struct.pack("!HB", 16388, 71)
    if flags is None:
        return update(attribute(OPTIONAL, 15, family + path))
    return update(ORIGIN, AS_PATH, attribute(OPTIONAL, 14, family + b"\4" + address(HEADEND) + b"\0" + path),
                  attribute(OPTIONAL, 29, struct.pack("!HHxxHI", 1202, 8, flags, rank)))


def bmp_message(kind: int, body: bytes) -> bytes:
    return struct.pack("!BIB", 3, 6 + len(body), kind) + body


def _identifier(peer: str) -> str:
    return "192.0.2.1" if ":" in peer else peer


def _bmp_peer(peer: str, flags: int = 0) -> bytes:
    flags |= 0x80 if ":" in peer else 0
    return struct.pack("!xB8x16sI4s8x", flags, address(peer).rjust(16, b"\0"), AUTONOMOUS_SYSTEM,
                       address(_identifier(peer)))


def bmp_loc_rib(router_id: str, bgp_update: bytes) -> bytes:
    """RFC 9069"""
    return bmp_message(0, struct.pack("!B25xI4s8x", 3, AUTONOMOUS_SYSTEM, address(router_id)) + bgp_update)


def bmp_route(peer: str, bgp_update: bytes, flags: int = 0) -> bytes:
    return bmp_message(0, _bmp_peer(peer, flags) + bgp_update)


def bmp_peer_down(peer: str) -> bytes:
    return bmp_message(2, _bmp_peer(peer) + b"\x04")


def bmp_peer_up(peer: str, router_id: str = HEADEND, local: str = "::") -> bytes:
    return bmp_message(3, _bmp_peer(peer) + struct.pack("!16sHH", address(local).rjust(16, b"\0"), PORT, 40000)
                       + open_message(router_id) + open_message(_identifier(peer)))


def bmp_termination() -> bytes:
    return bmp_message(5, struct.pack("!HHH", 1, 2, 0))
