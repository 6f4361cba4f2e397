"""Where two oddities meet, the bounds stay true and the gate does not decide falsely."""
from dataclasses import replace

import pytest

from journeys import gate, measure, total
from packets.simulator.flows import Carrier, Flow
from packets.simulator.packet import Packet, Tcp
from packets.simulator.route import Link, Route, line
from packets.simulator.routers import Coalesce, Damage, Drop, Fragmenter, Loop, Segment
from packets.simulator.senders import Acknowledgements, Bursts, Datagrams, Transfer
from packets.simulator.taps import Tap

FLOW = Flow(1)
IN = Link(Tap("in"))
TCP = Transfer(flights=3, window=4)


def at(name, *routers, **tap):
    return Link(Tap(name, **tap), routers)


def lengthen(packets, _):
    """Sets a high bit in the IPv4 length of the first data, which then seems to hold all that follows."""
    return [packet._replace(damage=(2.5 / (20 + len(packet.transport)), 0x80)) if packet.origins == (1,) else packet
            for packet in packets]


def shift_numbers(packets, _):
    return [packet._replace(tcp=packet.tcp._replace(sequence=packet.tcp.sequence + 5000)) for packet in packets]


def segments(*parts):
    """A sender of TCP data without timestamps or identifications. Each part is a time, a start and a size."""
    def sender(noise):
        stream = noise.randbytes(20000)
        yield [Packet(time, stream[start:start + size], Tcp(start)) for time, start, size in parts]
    return sender


def join_halves(packets, _):
    first, second = (packet for packet in packets if len(packet.payload) == 50)
    joined = first._replace(time=second.time, payload=first.payload + second.payload,
                            origins=first.origins + second.origins)
    return [joined if packet is first else packet for packet in packets if packet is not second]


def double_from(serial):
    return lambda packets, _: [copy for packet in packets for copy in (
        [packet, packet._replace(time=packet.time + 0.00001)] if packet.origins[0] >= serial else [packet])]


STEADY = [(n / 20, 100 * n, 100) for n in range(100)]
ROUTES = {
    "GRO that joins retransmissions into the lost segment": Route(
        FLOW, segments(*STEADY[:7], (0.32, 600, 50), (0.32001, 650, 50), *STEADY[7:]),
        line(IN, at("out", Drop(serials={6}), join_halves))),
    "a last mirror that doubles for a part of the time": Route(
        FLOW, segments(*STEADY[:15], (0.72, 1400, 100), *STEADY[15:24]),
        line(IN, at("out", Drop(serials={14}), double_from(13)))),
    "a length that is changed": Route(Flow(1, Carrier.PSID), TCP, line(IN, at("out", Drop(serials={6}), lengthen))),
    "a mirror that doubles duplicate ACKs": Route(FLOW, Acknowledgements((1, 1, 2) * 4), line(
        at("in", copies=2), at("out"))),
    "a source that is changed before two points": Route(FLOW, Datagrams(20), line(
        IN, at("mid", Damage(serials={7}, within=(0.05, 0.06))), at("out"))),
    "fragments that pass two points": Route(FLOW, Datagrams(20), line(
        IN, at("mid", Drop(serials={7}), Fragmenter(96)), at("out"))),
    "fragments between two pairs of points": Route(FLOW, Datagrams(20), line(
        IN, at("near"), at("far", Drop(serials={7}), Fragmenter(96)), at("out"))),
    "GRO after a point that cuts the TCP header": Route(FLOW, TCP, line(at("in", snap=68), at("out", Coalesce()))),
    "identical packets that get out of a loop": Route(FLOW, Bursts((8, 8), 0.0002), line(
        IN, at("mid", Loop(serials={3}, passes=5)), at("out"))),
    "a first point that stops before a retransmission": Route(FLOW, TCP, line(
        at("in", stop=0.5), at("out", Drop(serials={2})))),
    "TSO after a first point that samples": Route(FLOW, replace(TCP, offload=6), line(
        at("in", samples=0.5), at("mid", Segment(100)), at("out", Drop(serials={2, 3, 6, 7})))),
}


@pytest.mark.parametrize("name", ROUTES)
def test_the_bounds_are_true(tshark, name):
    journey = ROUTES[name].run()
    [result] = measure(tshark, [journey])
    lost, unknown = total([result.row], "Lost"), total([result.row], "Unknown")
    assert result.row["Packets"] == len(journey.shown[ROUTES[name].first.tap]), result.row
    assert lost <= len(journey.dropped), result.row
    assert result.row["Lost"] == "-" or len(journey.dropped) <= lost + unknown, result.row


def test_shifted_sequence_numbers_match_no_other_segment(tshark):
    [result] = measure(tshark, [Route(FLOW, segments(*STEADY), line(IN, at("out", shift_numbers))).run()])
    assert (result.row["Packets"], result.row["Lost"]) == (100, "-")


def test_bursts_that_a_shaper_spreads_are_no_duplicates(tshark):
    def bursts(_):
        yield [Packet(n / 5 + position / 50000, bytes([n]) * 40) for n in range(30) for position in range(3)]

    def shaper(packets, _):
        return [packet._replace(time=packet.time + packet.origins[0] % 3 * 0.002) for packet in packets]

    [result] = measure(tshark, [Route(FLOW, bursts, line(IN, at("out", Drop(serials={40}), shaper))).run()])
    assert (result.row["Packets"], total([result.row], "Lost") + total([result.row], "Unknown")) == (90, 1)


def test_a_first_point_that_samples_does_not_fail_the_gate(check, tshark):
    """4 of 100 packets are lost, and the first point sees about 10."""
    route = Route(FLOW, Datagrams(), line(at("in", samples=0.1), at("mid"), at("out", Drop(serials={7, 33, 34, 80}))))
    code, reasons = gate(check, tshark, [route.run()], "--max-loss=20")
    assert code != 1, reasons
