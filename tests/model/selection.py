"""BGP's choice among the copies of a route, and the headend's among the candidate paths of a policy."""
import enum
from dataclasses import dataclass
from typing import NamedTuple, Optional

from packets import bgp
from packets.candidate_reports import Identity, Origin, Policy
from packets.fields import address
from packets.routes import Attributes

DEFAULT_LOCAL_PREF = 100
NO_WEIGHT = bgp.weight(0)


class Lists(enum.Enum):
    """The segment lists of a route."""
    MPLS = bgp.segment_list(16002, 16009)
    SRV6 = bgp.segment_list("2001:db8:2::", "2001:db8:9::")
    ONE_OF_TWO_VALID = bgp.segment_list(NO_WEIGHT, 16003) + bgp.segment_list(16009)
    NONE = b""
    EMPTY = bgp.segment_list()
    WEIGHT_ZERO = bgp.segment_list(NO_WEIGHT, 16009)
    MIXED = bgp.segment_list(16002, "2001:db8:9::")

    @property
    def are_invalid(self):
        """RFC 9256 section 5.1"""
        return self in (Lists.EMPTY, Lists.WEIGHT_ZERO, Lists.MIXED)


class Nlri(NamedTuple):
    policy: Policy
    distinguisher: int


class Path(NamedTuple):
    headend: str
    preference: int
    options: tuple
    lists: Lists
    resolves: bool  # whether the headend can reach the first SID, which no UPDATE shows


class Copy(NamedTuple):
    """A route as one session brought it."""
    path: Path
    attributes: Attributes
    peer_id: str
    peer_address: str
    is_stale: bool = False

    @property
    def is_external(self):
        return self.attributes.local_pref is None

    def identity(self, nlri):
        """RFC 9830 section 2.1"""
        system = (bgp.AUTONOMOUS_SYSTEM, *self.attributes.as_path)[-1]
        node = self.attributes.route_origin or self.attributes.originator_id or self.peer_id
        return Identity(Origin.BGP, system, node, nlri.distinguisher)


def _lowest(copies, key):
    least = min(map(key, copies), default=None)
    return [copy for copy in copies if key(copy) == least]


def equal_in_attributes(copies):
    """RFC 4271 section 9.1.2.2, up to the IGP's cost."""
    copies = _lowest(copies, lambda copy: (-(copy.attributes.local_pref or DEFAULT_LOCAL_PREF),
                                           len(copy.attributes.as_path), copy.attributes.origin))
    copies = [copy for copy in copies if not any(
        other.attributes.as_path[:1] == copy.attributes.as_path[:1]
        and (other.attributes.med or 0) < (copy.attributes.med or 0) for other in copies)]
    return _lowest(copies, lambda copy: not copy.is_external)


def best_copy(copies, igp_cost):
    """The rest of that section, as RFC 4456 section 9 changes it. A stale copy competes like any other."""
    return min(equal_in_attributes(copies), default=None, key=lambda copy: (
        igp_cost(copy.attributes.next_hop), address(copy.attributes.originator_id or copy.peer_id),
        len(copy.attributes.cluster_list), address(copy.peer_address).rjust(16, b"\0")))


def possibly_best(copies):
    """No capture of BGP shows the IGP's costs, so any of the next hops may be the nearest."""
    return list(dict.fromkeys(best_copy(copies, copy.attributes.next_hop.__ne__) for copy in copies))


@dataclass(frozen=True)
class Candidate:
    identity: Identity
    preference: int
    options: Optional[tuple]  # None if they are not known
    is_valid: bool = True
    has_list: bool = True
    is_stale: bool = False
    is_reported_active: bool = False
    evidence: str = "report"


def usable(candidates):
    """RFC 9256 section 2.8. A path with no segment list counts only while no other path has one."""
    needs_list = any(each.has_list for each in candidates)
    return [each for each in candidates
            if each.is_valid and (each.has_list or each.is_reported_active or not needs_list)]


def active_path(candidates):
    """RFC 9256 section 2.9. The headend's word comes before that."""
    return min(usable(candidates), default=None, key=lambda each: (
        not each.is_reported_active, -each.preference, -each.identity.origin, each.identity.originator,
        -each.identity.discriminator))
