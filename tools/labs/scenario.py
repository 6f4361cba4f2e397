"""What a seed chooses for the traffic lab: flows, drop rules, offloads and capture points.

    sender                  router             receiver
    host - wire  -------  west    east  -------  far

"host" is a bridge above the sender's link. Like a capture on a real host, it sees packets before they are segmented.

Loss is counted in the packets of the first point, and offloading makes those differ from the packets elsewhere. The
router drops at the ingress hook of "west", which gets exactly what a capture there gets. One drop is one packet of the
first point because of two rules:

- "west" joins segments only when it is the first point itself.
- If segments are cut between the first point and the router, only those with PSH are dropped. Segmentation leaves that
  flag on the last segment alone, so no packet is hit twice.
"""
import enum
import random
from dataclasses import dataclass
from typing import NamedTuple, Optional

BEFORE_DROPS, AFTER_DROPS = ("host", "wire", "west"), ("east", "far")
ROUNDS = 60
WHOLE_FRAME = 262144
SNAP_LENGTHS = (WHOLE_FRAME, WHOLE_FRAME, 96, 128, 300)


class Kind(enum.Enum):
    TCP = "TCP"
    ACKS = "ACKs"
    COUNTED = "UDP with a counter"
    COUNTED_AT_END = "UDP with a counter at its end"
    IDENTICAL = "identical UDP"
    FRAGMENTS = "UDP in fragments"


class Segmentation(enum.Enum):
    """Where a node's large packets are cut into segments."""
    TSO = "TSO"  # nowhere, since a veth hands them on whole
    GSO = "GSO"  # just before the link
    NONE = "no offload"  # the sender's TCP makes no large packets


class Drops(NamedTuple):
    """Of every PERIOD packets, LENGTH in a row from the one with the index FIRST."""
    period: int
    first: int
    length: int


BLACK_HOLE = Drops(1, 0, 1)


@dataclass(frozen=True)
class Flow:
    flow_id: int
    kind: Kind
    size: int  # of each write
    most_per_round: int
    drops: Optional[Drops]


@dataclass(frozen=True)
class Connection:
    data: Flow
    acks: Flow
    timestamps: bool
    sack: bool
    lowered_mss: Optional[int]  # the router writes it into both SYNs


@dataclass(frozen=True)
class Stall:
    point: str
    rounds: range


@dataclass(frozen=True)
class Scenario:
    seed: int
    snap_lengths: dict[str, int]  # by capture point, from the sender to the receiver
    sender: Segmentation
    router: Segmentation
    gro: tuple[str, ...]  # the interfaces that join segments
    connections: tuple[Connection, ...]
    datagrams: tuple[Flow, ...]
    stall: Optional[Stall]

    @property
    def first_point(self) -> str:
        return next(iter(self.snap_lengths))

    @property
    def is_cut_before_drops(self) -> bool:
        return self.first_point == "host" and self.sender == Segmentation.GSO

    @property
    def flows(self) -> list[Flow]:
        return [flow for tcp in self.connections for flow in (tcp.data, tcp.acks)] + list(self.datagrams)


def _scattered_drops(chance: random.Random, longest: int) -> Optional[Drops]:
    period, length = chance.randint(8, 40), chance.randint(1, longest)
    return chance.choice([None, *[Drops(period, chance.randint(0, period - length), length)] * 3])


def _connection(chance: random.Random, flow_id: int) -> Connection:
    """TCP doubles its wait with each loss in a row, so its runs of drops are short."""
    return Connection(Flow(flow_id, Kind.TCP, chance.choice([700, 5000, 20000]), 2, _scattered_drops(chance, 2)),
                      Flow(flow_id + 1, Kind.ACKS, 0, 0, _scattered_drops(chance, 1)),
                      timestamps=chance.random() < 0.5, sack=chance.random() < 0.5,
                      lowered_mss=chance.choice([None, chance.randint(536, 1300)]))


def _datagrams(chance: random.Random, flow_id: int, kind: Kind) -> Flow:
    size = chance.randint(2000, 6000) if kind == Kind.FRAGMENTS else chance.randint(16, 1200)
    outage = Drops(10000, chance.randint(0, 50), chance.choice([25, 5000]))
    drops = chance.choices([_scattered_drops(chance, 5), outage, BLACK_HOLE], weights=[20, 4, 1])[0]
    return Flow(flow_id, kind, size, chance.choice([1, 3, 12]), drops)


def choose(seed: int) -> Scenario:
    chance = random.Random(seed)
    points = [point for side in (BEFORE_DROPS, AFTER_DROPS)
              for point in sorted(chance.sample(side, chance.choice([1, 1, 2])), key=side.index)]
    sender, router = chance.choice(list(Segmentation)), chance.choice([Segmentation.TSO, Segmentation.GSO])
    # A veth joins segments only if its peer has TSO off, and only those that come in one burst, as GSO's do.
    can_join = {"west": points[0] == "west" and sender != Segmentation.TSO, "far": router != Segmentation.TSO}
    flow_ids = iter(chance.sample(range(2, 1 << 20, 2), 10))
    kinds = chance.sample([kind for kind in Kind if kind not in (Kind.TCP, Kind.ACKS)], chance.randint(2, 4))
    stall_start = chance.randrange(ROUNDS - 1)
    stall = Stall(chance.choice(points), range(stall_start, chance.randint(stall_start + 1, ROUNDS - 1)))
    return Scenario(
        seed, {point: chance.choice(SNAP_LENGTHS) for point in points}, sender, router,
        gro=tuple(name for name, can in can_join.items() if can and chance.random() < 0.7),
        connections=tuple(_connection(chance, next(flow_ids)) for _ in range(chance.randint(1, 3))),
        datagrams=tuple(_datagrams(chance, next(flow_ids), kind) for kind in kinds),
        stall=stall if chance.random() < 0.25 else None)
