"""An example of each rule by which packets are counted, and of its neighbours. All are in one capture."""
import re
from dataclasses import dataclass, field, replace
from itertools import count
from unittest.mock import ANY

import pytest

from harness import pick
from journeys import label_options, measure, total
from packets.simulator.flows import Carrier, Flow
from packets.simulator.route import Link, Route, capture_of, line
from packets.simulator.routers import Coalesce, Damage, Drop, Fragmenter, Loop, RewriteOptions, Segment
from packets.simulator.senders import Acknowledgements, Bursts, Datagrams, StuckTcp, Transfer
from packets.simulator.taps import Mirror, Tap, Tunnel


@dataclass
class Case:
    """By default, 100 different packets in 10 s, and the captures run from 1 s before until 5 s after."""
    links: list
    figures: tuple  # Packets, Lost and Unknown
    note: str = "-"  # a part of it; or "-" if there is none
    sender: object = Datagrams()
    flow: Flow = Flow(0)
    ends: tuple = ("in", "out")
    hops: list = None  # From, To, Lost and Unknown
    beside: list = field(default_factory=list)  # the senders and links of other flows


def at(name, *routers, branches=(), destinations=None, **tap):
    return Link(name and Tap(name, **tap), routers, branches=branches, destinations=destinations)


def drop(*serials):
    return Drop(serials=serials)


def drop_last_part(serial):
    def router(packets, _):
        parts = [packet for packet in packets if serial in packet.origins]
        return [packet._replace(is_dropped=packet in parts[-1:]) for packet in packets]
    return router


def only(serials, router):
    return lambda packets, noise: [each for packet in packets
                                   for each in (router([packet], noise) if packet.origins[0] in serials else [packet])]


def repeat(serials, after):
    """As a mirror may, now and then."""
    return only(serials, lambda packets, _: [*packets, packets[0]._replace(time=packets[0].time + after)])


def without_repeats(packets, _):
    return list({packet.origins: packet for packet in reversed(packets)}.values())[::-1]


def untimed(packets, _):
    return [packet._replace(is_timed=False) for packet in packets]


def switch(packets, _):
    """Unlike a router, it leaves the TTL alone."""
    return [packet._replace(hops=packet.hops - 1) for packet in packets]


def change_payload(*serials):
    return Damage(serials=serials, within=(0.9, 1))


IN = at("in")
FOUR = drop(7, 33, 34, 80)
# A SYN, three flights of four packets, and a FIN: 14 packets, and one more for each that is sent again.
TCP = Transfer(flights=3, window=4)
TSO = replace(TCP, offload=6)
RESEGMENTED = "TCP segments differ in size"
COUNTED = "identical packets were compared by their counts"
CHANGED = "may have been rewritten or fragmented, since out saw packets that no earlier point did"


def tcp_cases(carrier):
    def case(routers, figures, note, sender=TCP):
        return Case([IN, at("out", *routers)], figures, note, sender, Flow(0, carrier))

    return {f"{name} in {carrier.name}": each for name, each in {
        "a retransmission": case([drop(2)], (15, 1, 0), "-"),
        "a retransmission that is lost too": case([drop(2, 5)], (16, 2, 0), "-"),
        "a retransmission without timestamps": case([drop(2)], (15, 1, 0), "-", replace(TCP, has_timestamps=False)),
        "a needless retransmission that is lost": case([drop(2)], (5, 1, 0), "-",
                                                       Transfer(flights=2, window=1, needless=1)),
        "TSO": case([Segment(400)], (14, 0, 0), RESEGMENTED, TSO),
        "TSO, with one segment lost": case([Segment(100), drop_last_part(3)], (15, 1, 0), RESEGMENTED, TSO),
        "GRO": case([Coalesce()], (14, 0, 0), RESEGMENTED),
        "GRO around a loss": case([drop(7), Coalesce()], (15, 1, 0), RESEGMENTED),
        "TSO and GRO": case([drop(2), Segment(400), Coalesce(1500)], (15, 1, 0), RESEGMENTED, TSO),
        "a lowered MSS": case([drop(2), RewriteOptions(), Segment(100)], (15, 1, 0), RESEGMENTED),
        "options that are removed": case([drop(2), RewriteOptions(removes=True)], (15, 1, 0), "-"),
        "a wrap of the sequence numbers": case([drop(2), Segment(100), Coalesce()], (15, 1, 0), RESEGMENTED,
                                               replace(TCP, first_sequence=2 ** 32 - 500)),
        "a generator's TCP": case([FOUR], (100, 4, 0), "-", StuckTcp()),
        "a generator's identical TCP": case([FOUR], (100, 4, 0), COUNTED, StuckTcp(has_counter=False)),
    }.items()}


REPEATS = {
    "a first mirror that doubles": Case([at("in", copies=2), at("out", FOUR)], (100, 4, 0), "100 mirror duplicates"),
    "a last mirror that triples": Case([IN, at("out", FOUR, copies=3)], (100, 4, 0), "192 mirror duplicates"),
    "two mirrors that double": Case([at("in", copies=2), at("out", FOUR, copies=2)], (100, 4, 0),
                                    "196 mirror duplicates"),
    "a mirror that doubles retransmissions": Case([at("in", copies=2), at("out", drop(2))], (15, 1, 0),
                                                  "15 mirror duplicates", TCP),
    "a burst": Case([IN, at("out", drop(*range(5, 55, 2)))], (60, 25, 0), COUNTED, Bursts((60,))),
    "bursts of which one is lost": Case([IN, at("out", drop(*range(9, 15)))], (27, 6, 0), COUNTED, Bursts((9, 6, 12))),
    "bursts of four that all lose their tail": Case([at("in", untimed), at("out", drop(*range(3, 80, 4)))],
                                                    (80, 0, 20), "may be a mirror's", Bursts((4,) * 20)),
    "bursts of four, of which some lose one": Case([IN, at("out", drop(9, 50))], (80, 2, 0), COUNTED,
                                                   Bursts((4,) * 20)),
    "bursts of five, of which two arrive": Case([IN, at("out", drop(*(n for n in range(100) if n % 5 > 1)))],
                                                (100, 60, 0), COUNTED, Bursts((5,) * 20)),
    "a first mirror that triples now and then": Case(
        [at("in", repeat(set(range(50)), 0.00001), repeat(set(range(50)), 0.00002)), at("out", without_repeats)],
        (ANY, 0, ANY), "may be a mirror's duplicate"),
    "duplicate ACKs": Case([IN, at("out", drop(3, 4))], (12, 2, 0), COUNTED, Acknowledgements((1, 1, 5, 1, 3, 1))),
    "twins that both arrive": Case([IN, at("out")], (6, 0, 0), "-", Acknowledgements((1, 1, 2, 1, 1))),
    "a lone twin that is missing later": Case([IN, at("out", drop(3))], (6, 0, 1), "may be a mirror's duplicate",
                                              Acknowledgements((1, 1, 2, 1, 1))),
    "a repeat after two milliseconds": Case([IN, at("out", drop(3))], (6, 1, 0), COUNTED,
                                            Acknowledgements((1, 1, 2, 1, 1), spacing=0.002)),
    "a lone twin of a segment": Case([at("in", repeat({3}, 0.00001)), at("out", without_repeats)],
                                     (15, 0, 1), "may be a mirror's duplicate", TCP),
    "pairs that every point sees, and half a pair": Case(
        [at("in", untimed), at("out", drop(8))], (19, 0, 1), "may be a mirror's duplicate",
        Acknowledgements((2,) * 19)),
    "identical packets on both sides of a switch": Case([IN, at("out", switch, FOUR)], (100, 4, 0), COUNTED,
                                                        Bursts((1,) * 100, pause=0.1)),
    "a lone twin at the last point": Case([IN, at("out", FOUR, repeat({50}, 0.0001))], (100, 4, 0),
                                          "1 mirror duplicate"),
}

APPEARANCES = {
    "a rewritten packet": Case([IN, at("out", change_payload(55))], (100, 0, 1), "1 packet " + CHANGED),
    "a loss within a second of a rewritten packet": Case([IN, at("out", change_payload(55), drop(47, 63))],
                                                         (100, 0, 3), "3 packets " + CHANGED),
    "a loss further from a rewritten packet": Case([IN, at("out", change_payload(55), drop(43, 67))], (100, 2, 1),
                                                   "1 packet " + CHANGED),
    "a loss on another hop than a rewritten packet": Case(
        [IN, at("mid", drop(54)), at("out", change_payload(55))], (100, 1, 1), "1 packet " + CHANGED,
        hops=[("in", "mid", 1, 0), ("mid", "out", 0, 1)]),
    "a fragmented packet": Case([IN, at("out", only({55}, Fragmenter(96)), FOUR)], (100, 4, 1), CHANGED),
    "a fragmented packet under labels": Case([IN, at("out", only({55}, Fragmenter(96)), FOUR)], (100, 4, 1), CHANGED,
                                             flow=Flow(0, Carrier.PSID)),
    "a first point that starts late": Case([at("in", start=2.95), at("out", FOUR)], (70, 3, 0)),
    "a first point that samples": Case([at("in", samples=0.3), at("out")], (ANY, 0, ANY),
                                       "in sees only a part of the flow, as when it samples"),
    "a loss while a middle point is not capturing": Case(
        [IN, at("mid", start=2.95), at("out", drop(7, 80))], (100, 2, 0),
        hops=[("in", "mid", 0, 0), ("in", "?", 1, 0), ("mid", "out", 1, 0)]),
}

CUTS = {
    "a first mirror that cuts": Case([at("in", cut=128), at("out", FOUR)], (100, 4, 0)),
    "a last mirror that cuts": Case([IN, at("out", FOUR, cut=128)], (100, 4, 0)),
    "cuts of three lengths": Case([at("in", snap=96), at("mid", cut=200), at("out", FOUR, cut=128)], (100, 4, 0)),
    "a mirror that cuts joined segments": Case([IN, at("out", drop(7), Coalesce(), cut=128)], (15, 1, 0), RESEGMENTED,
                                               TCP),
}

DROPS = {
    "drops at the last point": Case([IN, at("out", stall=(5, 5.5))], (100, 0, 5), "the capture at out dropped packets"),
    "more loss than drops": Case([IN, at("out", drop(7, 33), stall=(5, 5.5))], (100, 2, 5), "may account for 5"),
    "a loss after the count of drops": Case([IN, at("out", drop(80), stall=(5, 5.5))], (100, 1, 5),
                                            "may account for 5"),
    "drops at a middle point": Case([IN, at("mid", stall=(5, 5.5)), at("out", FOUR)], (100, 4, 0),
                                    "the capture at mid missed 5 packets"),
    "drops at many middle points": Case(
        [IN, *(at(f"mid {n}", drop(n), stall=(n, n + 0.5)) for n in range(1, 6)), at("out")], (100, 5, 0),
        "more points missed packets"),
    "drops at the first point that all arrive": Case([at("in", stall=(4.95, 5.45)), at("out", drop(7))], (95, 1, 0),
                                                     "5 packets not seen at a first point"),
    "drops at the first point that may be lost": Case([at("in", stall=(4.95, 5.45)), at("out", drop(52, 53))],
                                                      (95, 0, 2), "the capture at in dropped 2 packets"),
}

TWO_WAYS = Datagrams(destinations=2)
DESTINATIONS = {
    "two destinations": Case([at("in", branches=[at("x", drop(8), destinations={0}),
                                                 at("y", drop(7, 9), destinations={1})])],
                             (100, 3, 0), sender=TWO_WAYS, ends=("in", "x + y")),
    "a destination whose way was not captured": Case(
        [IN, at("out", drop(8), destinations={0})], (100, 1, 50),
        "50 packets had a destination that no point after in saw", TWO_WAYS),
    "a last SID whose way was not captured": Case(
        [IN, at("out", drop(8), destinations={0})], (100, 1, 50), "50 packets had a destination", TWO_WAYS,
        Flow(0, Carrier.SRV6)),
    "a branch that ends sooner than another": Case(
        [at("in", branches=[line(at("x", destinations={0}), at("out", drop(8))), at("y", destinations={1})])],
        (100, 1, 0), "no point saw a packet after y", TWO_WAYS, ends=("in", "out + y")),
    "eight branches that start one after the other": Case(
        [at("in", branches=[at(f"p{n}", destinations={n}, start=n + 0.95) for n in range(8)])],
        (100, 0, sum(serial < 10 * (serial % 8 + 1) for serial in range(100))), "unknown for other reasons",
        Datagrams(destinations=8), ends=("in", ANY)),
    "a flow that vanishes where another goes on": Case(
        [IN, at("out", Drop(1))], (100, 0, 100), "other flows to the same destination go on after in", ends=("in", "-"),
        beside=[(Datagrams(), [IN, at("out")])]),
    "a flow that vanishes on its second hop": Case(
        [IN, at("mid", FOUR), at("out", Drop(1))], (100, 4, 96), "go on after mid", ends=("in", "mid"),
        beside=[(Datagrams(), [IN, at("mid"), at("out")])]),
    "a flow that ends where one to another destination goes on": Case(
        [IN, at("out", FOUR)], (100, 4, 0), beside=[(TWO_WAYS, [IN, at("out"), at("far", destinations={1})])]),
}

CIRCLING = range(40, 45)
LOOPS = {
    "packets that die in a loop": Case([IN, at("mid", Loop(serials=CIRCLING)), at("out", FOUR)], (100, 4, 5),
                                       "5 packets went round in a loop at mid"),
    "a loop at the last point": Case([IN, at("out", Loop(serials=CIRCLING))], (100, 0, 5), "in a loop at out"),
    "packets that get out of a loop": Case([IN, at("mid", Loop(serials=CIRCLING, passes=9)), at("out", FOUR)],
                                           (100, 4, 0)),
    "a service chain with two passes": Case(
        [IN, at("chain"), at("chain", drop(7)), at("out", drop(33, 34))], (100, 3, 0),
        hops=[("in", "chain, pass 1", 0, 0), ("chain, pass 1", "chain, pass 2", 1, 0), ("chain, pass 2", "out", 2, 0)]),
    "a service chain with three passes at the end": Case(
        [IN, at("chain"), at("chain", drop(7)), at("chain", drop(33, 34))], (100, 3, 0), ends=("in", "chain, pass 3")),
}


def multicast(x, y, *expected):
    """No capture shows whether two points that get every packet are branches, or one after the other."""
    return Case([at("in", branches=[x, y])], *expected, flow=Flow(0, is_multicast=True), ends=("in", ANY))


MULTICAST = {
    "multicast that reaches every branch": multicast(at("x"), at("y"), (100, 0, 0)),
    "multicast that one branch lacks": multicast(at("x"), at("y", FOUR), (100, 0, 4),
                                                 "4 multicast packets did not reach every branch"),
    "multicast that the other branch lacks": multicast(at("x", FOUR), at("y"), (100, 0, 4), "did not reach every"),
    "multicast that a shorter branch lacks": multicast(at("x", FOUR), line(at(None), at("y")), (100, 0, 4),
                                                       "did not reach every branch"),
    "multicast that no branch gets": multicast(at("x", FOUR), at("y", FOUR), (100, 4, 0)),
    "multicast with a branch that starts late": multicast(at("x"), at("y", start=0.95), (100, 0, 10), "y starts"),
}


def mirrored(tunnel, second, *names):
    return Case([at("in", mirror=Mirror(tunnel, "collector")),
                 at("out", FOUR, mirror=Mirror(tunnel, "collector", **second))], (100, 4, 0),
                ends=tuple(f"collector ({name})" for name in names))


MIRRORS = {
    "GRE from two sources": mirrored(Tunnel.GRE, {"source": 2}, "GRE from 192.0.2.1", "GRE from 192.0.2.2"),
    "GRE with two keys": mirrored(Tunnel.GRE_KEY, {"key": 700}, "GRE 1 from 192.0.2.1", "GRE 700 from 192.0.2.1"),
    "VXLAN from two sources": mirrored(Tunnel.VXLAN, {"source": 2}, "VXLAN 1 from 192.0.2.1", "VXLAN 1 from 192.0.2.2"),
    "VXLAN with two VNIs": mirrored(Tunnel.VXLAN, {"key": 9}, "VXLAN 1 from 192.0.2.1", "VXLAN 9 from 192.0.2.1"),
    "ERSPAN with two sessions": mirrored(Tunnel.ERSPAN, {"key": 9}, "ERSPAN 1 from 192.0.2.1",
                                         "ERSPAN 9 from 192.0.2.1"),
}

COVERAGE = {
    "a delay that leaves out half of the packets": Case([IN, at("out", stop=4.95)], (100, 0, 50),
                                                        "the delay covers only 5 of 10 packets"),
    "a delay that leaves out only lost packets": Case([IN, at("out", drop(10, 20, 30, 40))], (100, 4, 0)),
    "a delay of no packet": Case([IN, at("out", drop(*range(0, 100, 10)))], (100, 10, 0), "no packet with the D flag"),
}

CASES = {**{name: case for carrier in Carrier for name, case in tcp_cases(carrier).items()}, **REPEATS, **APPEARANCES,
         **CUTS, **DROPS, **DESTINATIONS, **LOOPS, **MULTICAST, **MIRRORS, **COVERAGE}


def set_apart(link, suffix):
    """Gives the taps interfaces of their own."""
    tap = link.tap and replace(link.tap, name=link.tap.name + suffix, mirror=link.tap.mirror and replace(
        link.tap.mirror, collector=link.tap.mirror.collector + suffix))
    return replace(link, tap=tap, branches=[set_apart(branch, suffix) for branch in link.branches])


def plain(text):
    """Without the suffixes, and the Ethernet addresses in a mirror's name."""
    return re.sub(r"~\d+|, [\da-f:]{17} - [\da-f:]{17}", "", text)


@pytest.fixture(scope="module")
def journeys():
    """For each case, its own journey and then those beside it."""
    numbers = count(1)
    return {name: [Route(replace(case.flow, number=next(numbers)), sender, set_apart(line(*links), f"~{place}")).run()
                   for sender, links in [(case.sender, case.links), *case.beside]]
            for place, (name, case) in enumerate(CASES.items())}


@pytest.fixture(scope="module")
def everything(journeys):
    return [journey for several in journeys.values() for journey in several]


@pytest.fixture(scope="module")
def results(tshark, everything):
    return {journey.flow: result for journey, result in zip(everything, measure(tshark, everything))}


@pytest.fixture(scope="module")
def called_lost(tshark, everything):
    """The interface and time of each frame that has the field of a lost packet."""
    capture = capture_of(everything)
    numbers = tshark.fields(capture, ["frame.number"], "-2", "-Y", "ifit.mark.lost || psid.lost",
                            *label_options(everything))
    frames = [capture.frames[int(number) - 1] for [number] in numbers]
    return {(capture.names[frame.interface], frame.time) for frame in frames}


@pytest.mark.parametrize("name", CASES)
def test_rule(journeys, results, called_lost, name):
    case, journey = CASES[name], journeys[name][0]
    result = results[journey.flow]
    assert result.figures == case.figures, result.note
    assert tuple(map(plain, result.ends)) == case.ends
    assert result.note == "-" if case.note == "-" else case.note in plain(result.note)
    assert total(result.hops, "Lost") == result.row["Lost"]
    if case.hops:
        assert [(plain(start), plain(end), *rest)
                for start, end, *rest in pick(result.hops, "From", "To", "Lost", "Unknown")] == case.hops
    if case.flow.carrier is not Carrier.PSID:
        assert [total(result.batches, column) for column in ("Packets", "Lost")] == list(case.figures[:2])

    flagged = {packet.origins[0] for tap, packets in journey.shown.items() for packet in packets
               if (tap.interface, packet.time + tap.clock) in called_lost}
    assert len(flagged) == result.row["Lost"]
    if COUNTED not in result.note and not any(tap.stall[1] for tap in journey.shown):
        assert flagged <= journey.dropped
