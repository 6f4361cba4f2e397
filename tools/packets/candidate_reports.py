"""How a headend reports a candidate path: in PCEP (RFC 9862), BGP-LS (RFC 9857) and BMP's Loc-RIB (RFC 9069)."""
import enum
import struct
from typing import NamedTuple

from . import bgp, pcep
from .fields import address
from .options import pcep_tlv
from .routes import plain_open

LINK_STATE_FAMILY = 16388, 71
LINK_STATE = struct.pack("!HB", *LINK_STATE_FAMILY)
CANDIDATE_PATH_NLRI, SEGMENT_ROUTING = 5, 9
IPV6_ENDPOINT, IPV6_ORIGINATOR = 0x80, 0x40
ACTIVE, EVALUATED, VALID = 0x4000, 0x1000, 0x0800
LOC_RIB_PEER = 3


class Origin(enum.IntEnum):
    """RFC 9256 section 2.3"""
    PCEP = 10
    BGP = 20
    CONFIGURATION = 30


LINK_STATE_ORIGINS = {Origin.PCEP: 1, Origin.BGP: 2, Origin.CONFIGURATION: 3}


class Policy(NamedTuple):
    color: int
    endpoint: str


class Identity(NamedTuple):
    """Of a candidate path within its policy (RFC 9256 section 2.6)."""
    origin: Origin
    system: int
    node: str
    discriminator: int

    @property
    def originator(self) -> bytes:
        return struct.pack("!I", self.system) + address(self.node).rjust(16, b"\0")


def association(headend: str, policy: Policy, identity: Identity, preference: int) -> bytes:
    path_id = struct.pack("!B3x20sI", identity.origin, identity.originator, identity.discriminator)
    return pcep.association(6, 1, pcep_tlv(31, struct.pack("!I", policy.color) + address(policy.endpoint)),
                            pcep_tlv(57, path_id), pcep_tlv(59, struct.pack("!I", preference)), source=headend)


def _tlv(kind: int, *parts: bytes) -> bytes:
    return struct.pack("!HH", kind, sum(map(len, parts))) + b"".join(parts)


def link_state_open(router_id: str) -> bytes:
    return plain_open(router_id, bgp.AUTONOMOUS_SYSTEM, LINK_STATE_FAMILY)


def _link_state_nlri(headend: str, policy: Policy, identity: Identity) -> bytes:
    node = _tlv(256, _tlv(512, struct.pack("!I", bgp.AUTONOMOUS_SYSTEM)), _tlv(516, address(headend)),
                _tlv(1028, address(headend)))
    flags = IPV6_ENDPOINT * (":" in policy.endpoint) | IPV6_ORIGINATOR * (":" in identity.node)
    path = _tlv(554, struct.pack("!BBxx", LINK_STATE_ORIGINS[identity.origin], flags), address(policy.endpoint),
                struct.pack("!II", policy.color, identity.system), address(identity.node),
                struct.pack("!I", identity.discriminator))
    return _tlv(CANDIDATE_PATH_NLRI, struct.pack("!B8x", SEGMENT_ROUTING), node, path)


def link_state_report(headend: str, policy: Policy, identity: Identity, preference: int, flags: int) -> bytes:
    reach = LINK_STATE + b"\x04" + address(headend) + b"\0" + _link_state_nlri(headend, policy, identity)
    return bgp.update(bgp.ORIGIN, bgp.AS_PATH, bgp.LOCAL_PREF, bgp.attribute(bgp.OPTIONAL, 14, reach),
                      bgp.attribute(bgp.OPTIONAL, 29, _tlv(1202, struct.pack("!BxHI", 128, flags, preference))))


def link_state_withdrawal(headend: str, policy: Policy, identity: Identity) -> bytes:
    return bgp.update(bgp.attribute(bgp.OPTIONAL, 15, LINK_STATE + _link_state_nlri(headend, policy, identity)))


def loc_rib_up(router_id: str) -> bytes:
    peer = struct.pack("!B25xI4s8x", LOC_RIB_PEER, bgp.AUTONOMOUS_SYSTEM, address(router_id))
    return bgp.bmp_message(3, peer + bytes(20) + 2 * bgp.open_message(router_id))
