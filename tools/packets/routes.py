"""SR Policy routes with the attributes by which BGP chooses among them (RFC 4271 section 9.1.2, RFC 4456)."""
import struct
from dataclasses import dataclass
from typing import Optional

from . import bgp
from .fields import address

IGP, EGP, INCOMPLETE = 0, 1, 2
AS_SEQUENCE = 2
ROUTE_TARGET, ROUTE_ORIGIN = b"\x01\x02", b"\x01\x03"  # the communities that hold an IPv4 address


@dataclass(frozen=True)
class Attributes:
    next_hop: str
    local_pref: Optional[int] = 100  # an external peer sends none
    as_path: tuple[int, ...] = ()
    origin: int = IGP
    med: Optional[int] = None
    originator_id: Optional[str] = None
    cluster_list: tuple[str, ...] = ()
    route_origin: Optional[str] = None

    def encode(self, headend: str) -> bytes:
        hops = len(self.as_path)
        communities = [(ROUTE_TARGET, headend), (ROUTE_ORIGIN, self.route_origin)]
        values = [
            (bgp.TRANSITIVE, 1, bytes([self.origin])),
            (bgp.TRANSITIVE, 2, struct.pack(f"!BB{hops}I", AS_SEQUENCE, hops, *self.as_path) if hops else b""),
            (bgp.OPTIONAL, 4, None if self.med is None else struct.pack("!I", self.med)),
            (bgp.TRANSITIVE, 5, None if self.local_pref is None else struct.pack("!I", self.local_pref)),
            (bgp.OPTIONAL, 9, address(self.originator_id) if self.originator_id else None),
            (bgp.OPTIONAL, 10, b"".join(map(address, self.cluster_list)) or None),
            (bgp.OPTIONAL | bgp.TRANSITIVE, 16,
             b"".join(kind + address(router) + bytes(2) for kind, router in communities if router))]
        return b"".join(bgp.attribute(flags, code, value) for flags, code, value in values if value is not None)


def plain_open(router_id: str, system: int, *families: tuple[int, int]) -> bytes:
    """An OPEN without graceful restart. Each family is an AFI and a SAFI."""
    capabilities = b"".join(struct.pack("!BBHxB", 1, 4, *family) for family in families)
    capabilities += struct.pack("!BBI", 65, 4, system)
    return bgp.message(bgp.OPEN, struct.pack("!BHH4sBBB", 4, system, 90, address(router_id), 2 + len(capabilities), 2,
                                             len(capabilities)) + capabilities)


def announce(nlri: bytes, attributes: Attributes, headend: str, *subtlvs: bytes) -> bytes:
    return bgp.update(attributes.encode(headend), bgp.reach(nlri, next_hop=address(attributes.next_hop)),
                      bgp.tunnel_attribute(bgp.tunnel(*subtlvs)))
