"""Which octets tell one packet from another, and which may change on the way.

Each case is a marked flow of two packets. The first passes both capture points as it is. The second is changed between
them. If the plugin still knows it, its longer delay shows, and nothing is missing.
"""
import itertools
import random
import struct
from enum import Enum, auto
from typing import NamedTuple

import pytest

from packets import frames, headers
from packets.capture import Capture
from packets.fields import address, label_entry

pytestmark = pytest.mark.heavy

IPV4, UDP, IPV6, GRE, ETHERNET = 4, 17, 41, 47, 143
ETHERTYPES = {IPV4: 0x0800, IPV6: 0x86DD, ETHERNET: 0x6558}
VXLAN_PORT = 4789
LINK = bytes(frames.ethernet())[:12]
FIRST_FLOW, CASE_GAP = 1000, 0.02
SHORT_DELAY, LONG_DELAY = 2, 5  # in milliseconds
PAYLOAD_CUT_OFF = 8


class Role(Enum):
    COVERED = auto()
    MAY_CHANGE = auto()
    FIXED = auto()  # no case changes it
    MARK = auto()


class Field(NamedTuple):
    name: str
    data: bytes
    role: Role = Role.FIXED
    bits: int = 0xFF  # those of each octet that have the role


class Packet(NamedTuple):
    protocol: int
    fields: list[Field]

    def __bytes__(self):
        return b"".join(field.data for field in self.fields)

    def inside(self, protocol, *header):
        return Packet(protocol, [*header, *self.fields])


def number(value, size=2):
    return value.to_bytes(size, "big")


class Builder:
    """Each method puts one header around a packet. Whatever can be random is."""

    def __init__(self, seed):
        self.chance = random.Random(seed)

    def random(self, name, size, role=Role.COVERED, prefix=b""):
        """No octet is 0 or 255, so that it can go up and down by one."""
        return Field(name, prefix + bytes(self.chance.randint(1, 254) for _ in range(size - len(prefix))), role)

    def ipv6_address(self, name, role=Role.COVERED):
        return self.random(name, 16, role, prefix=address("2001:db8::")[:4])

    def udp(self, packet, port=frames.PROBE_PORT):
        """A tunnel's UDP length only repeats that of the packet in it."""
        length_role = Role.COVERED if port == frames.PROBE_PORT else Role.FIXED
        return packet.inside(UDP, self.random("source port", 2, prefix=b"\xf1"),
                             Field("destination port", number(port), Role.COVERED),
                             Field("UDP length", number(8 + len(bytes(packet))), length_role),
                             self.random("UDP checksum", 2, Role.MAY_CHANGE))

    def datagram(self, size=40):
        return self.udp(Packet(0, [self.random("payload", size)]))

    def ipv4(self, packet):
        return packet.inside(
            IPV4, Field("version", b"\x45"), self.random("DSCP and ECN", 1, Role.MAY_CHANGE),
            Field("total length", number(20 + len(bytes(packet))), Role.COVERED), self.random("identification", 2),
            Field("flags", bytes(1)), Field("fragment offset", bytes(1), Role.COVERED),
            Field("TTL", b"\xc8", Role.MAY_CHANGE), Field("protocol", number(packet.protocol, 1), Role.COVERED),
            self.random("IPv4 checksum", 2, Role.MAY_CHANGE), self.random("IPv4 source", 4, prefix=b"\x0a"),
            self.random("IPv4 destination", 4, prefix=b"\x0a"))

    def ipv6(self, packet, destination=Role.COVERED, next_header=Role.COVERED):
        return packet.inside(
            IPV6, Field("traffic class", b"\x6f", Role.MAY_CHANGE, bits=0x0F),
            Field("traffic class and ECN", b"\xf0", Role.MAY_CHANGE, bits=0xF0), Field("flow label", bytes(2)),
            Field("payload length", number(len(bytes(packet))), Role.COVERED),
            Field("next header", number(packet.protocol, 1), next_header), Field("hop limit", b"\xc8", Role.MAY_CHANGE),
            self.ipv6_address("IPv6 source"), self.ipv6_address("IPv6 destination", destination))

    def extension(self, packet, kind, *body):
        """The last extension header names the protocol."""
        role = Role.FIXED if packet.protocol == headers.ROUTING else Role.COVERED
        return packet.inside(kind, Field("next header", number(packet.protocol, 1), role),
                             Field("header length", number(len(bytes(Packet(kind, body))) // 8, 1)), *body)

    def marked(self, packet):
        options = self.extension(packet, headers.HOP_BY_HOP, Field("mark option", b"\x12\x04"),
                                 Field("mark", bytes(4), Role.MARK), Field("experimental option", b"\x3e\x06"),
                                 self.random("option data", 6, Role.MAY_CHANGE))
        return self.ipv6(options, destination=Role.MAY_CHANGE, next_header=Role.FIXED)

    def srv6(self, packet):
        return self.marked(self.extension(
            packet, headers.ROUTING, Field("routing type", b"\x04"),
            Field("segments left", b"\x01", Role.MAY_CHANGE, bits=0x01),
            Field("last entry and flags", b"\x01\x00"), self.random("tag", 2, Role.MAY_CHANGE),
            self.ipv6_address("last segment", Role.MAY_CHANGE), self.ipv6_address("first segment", Role.MAY_CHANGE)))

    def ethernet(self, packet):
        return packet.inside(ETHERNET, self.random("destination MAC", 6, prefix=b"\x02"),
                             self.random("source MAC", 6, prefix=b"\x02"),
                             Field("EtherType", number(ETHERTYPES[packet.protocol]), Role.COVERED))

    def gre(self, packet):
        return packet.inside(GRE, Field("GRE flags", b"\xa0\x00"), Field("type", number(ETHERTYPES[packet.protocol])),
                             self.random("GRE checksum", 2, Role.MAY_CHANGE), Field("reserved", bytes(2)),
                             self.random("GRE key", 4))

    def vxlan(self, packet):
        return self.udp(self.ethernet(packet).inside(0, Field("VXLAN flags", b"\x08\0\0\0"), self.random("VNI", 3),
                                                     Field("reserved", bytes(1))), VXLAN_PORT)

    def mpls(self, packet, control_word=b""):
        return packet.inside(0, self.random("label", 2, Role.MAY_CHANGE, prefix=b"\x43"),
                             Field("label and traffic class", b"\x5e", Role.MAY_CHANGE, bits=0xFE),
                             Field("label's TTL", b"\xc8", Role.MAY_CHANGE),
                             Field("flow label indicator", label_entry(15, 64) + label_entry(18, 64)),
                             Field("mark", b"\0\0\x01\0", Role.MARK), Field("control word", control_word))


PACKETS = {
    "IPv4 under MPLS": lambda b: b.mpls(b.ipv4(b.datagram())),
    "IPv6 under MPLS": lambda b: b.mpls(b.ipv6(b.datagram())),
    "Ethernet under MPLS": lambda b: b.mpls(b.ethernet(b.ipv4(b.datagram()))),
    "Ethernet under a control word": lambda b: b.mpls(b.ethernet(b.ipv6(b.datagram())), control_word=bytes(4)),
    "marked IPv6": lambda b: b.marked(b.datagram(300)),
    "IPv4 in SRv6": lambda b: b.srv6(b.ipv4(b.datagram())),
    "IPv6 in SRv6": lambda b: b.srv6(b.ipv6(b.datagram())),
    "GRE": lambda b: b.marked(b.gre(b.ipv4(b.datagram()))),
    "VXLAN": lambda b: b.mpls(b.ipv4(b.vxlan(b.ipv4(b.datagram())))),
}


class Octet(NamedTuple):
    offset: int
    field: Field
    is_last: bool  # of its field


def octets_of(packet, role):
    offsets = itertools.count()
    octets = [Octet(next(offsets), field, n == len(field.data) - 1)
              for field in packet.fields for n in range(len(field.data))]
    return [octet for octet in octets if octet.field.role is role]


def single_changes(packet, role):
    """Each change is a list of octets with what to add to them. These lower an octet by its lowest or highest bit."""
    return [[(octet, -bit)] for octet in octets_of(packet, role)
            for bit in {octet.field.bits & -octet.field.bits, 1 << octet.field.bits.bit_length() - 1}]


def balanced_changes(packet):
    """Those that a sum misses: in octets a word or two apart, and in the values of any two fields."""
    return [[(first, 1), (second, -1)] for first, second in itertools.combinations(octets_of(packet, Role.COVERED), 2)
            if (first.is_last and second.is_last) or second.offset - first.offset in (1, 4, 8, 16)]


def lengthens(change):
    """A length that claims more than the frame or the tunnel holds leaves the packet what it is."""
    growth = {}
    for octet, amount in change:
        if octet.field.name in ("total length", "payload length"):
            old = octet.field.data[octet.is_last]
            start = octet.offset - octet.is_last
            growth[start] = growth.get(start, 0) + ((old + amount) % 256 - old) * (1 if octet.is_last else 256)
    return any(amount > 0 for amount in growth.values())


def changed(data, change):
    data = bytearray(data)
    for octet, amount in change:
        data[octet.offset] = (data[octet.offset] + amount) % 256
    return bytes(data)


def recognised(tshark, packet, changes, cuts=(0, 0)):
    """For each change, whether the packet is known again. CUTS are the octets that each point leaves off its frames."""
    link = LINK + number(ETHERTYPES.get(packet.protocol, frames.MPLS_ETHERTYPE))
    data, mark = bytes(packet), octets_of(packet, Role.MARK)[0]
    other = changed(data, [(octet, 0x55) for octet in octets_of(packet, Role.COVERED)
                           if octet.field.name in ("payload", "identification", "source port")])
    capture = Capture()
    for interface in (0, 1):
        capture.add(link[:12] + bytes(48), at=0, interface=interface)
    for case, change in enumerate(changes):
        word = struct.pack("!I", FIRST_FLOW + case << 12 | headers.DELAY | int.from_bytes(mark.field.data, "big"))
        for copy, interface, milliseconds in ((other, 0, 0), (other, 1, SHORT_DELAY), (data, 0, 10),
                                              (changed(data, change), 1, 10 + LONG_DELAY)):
            capture.add(link + copy[:mark.offset] + word + copy[mark.offset + len(word):], interface=interface,
                        at=1 + case * CASE_GAP + milliseconds / 1000, snap=len(link + data) - cuts[interface])
    end = capture.now + 1
    for interface in (0, 1):
        capture.add(link[:12] + bytes(48), at=end, interface=interface)
    # A packet with another source is in a flow of its own, which was seen at one point and has no delay.
    rows = {row["Flow"]: row for row in tshark.table(capture, "ifit,flows") if row["Max delay (ms)"] != "-"}
    verdicts = {(0, LONG_DELAY): True, (1, SHORT_DELAY): False}
    return [verdicts.get((row["Lost"] + row["Unknown"], row["Max delay (ms)"])) if row else None
            for row in map(rows.get, range(FIRST_FLOW, FIRST_FLOW + len(changes)))]


def assert_told_apart(tshark, packet, different, same, cuts=(0, 0)):
    different = [change for change in different if not lengthens(change)]
    expected = [False] * len(different) + [True] * len(same)
    wrong = [", ".join(f"{amount:+} at {octet.offset} ({octet.field.name})" for octet, amount in change)
             + {True: " is missed", False: " makes another packet", None: " is not measured"}[verdict]
             for change, verdict, right in zip(different + same, recognised(tshark, packet, different + same, cuts),
                                               expected) if verdict is not right]
    assert not wrong, "\n".join([f"{len(wrong)} of {len(expected)} changes:", *wrong[:40]])


@pytest.mark.parametrize("kind", PACKETS)
def test_whole_packets(tshark, kind):
    packet = PACKETS[kind](Builder(seed=kind))
    assert_told_apart(tshark, packet, single_changes(packet, Role.COVERED) + balanced_changes(packet),
                      single_changes(packet, Role.MAY_CHANGE))


@pytest.mark.parametrize("kind", PACKETS)
def test_with_a_snap_length(tshark, kind):
    packet = PACKETS[kind](Builder(seed=kind))
    captured = [change for change in single_changes(packet, Role.COVERED) + balanced_changes(packet)
                if all(octet.offset < len(bytes(packet)) - PAYLOAD_CUT_OFF for octet, _ in change)]
    assert_told_apart(tshark, packet, captured, single_changes(packet, Role.MAY_CHANGE), (PAYLOAD_CUT_OFF,) * 2)
