"""Ethernet frames of data packets."""
import struct

from scapy.layers.inet import IP, UDP
from scapy.layers.inet6 import IPv6
from scapy.layers.l2 import Ether
from scapy.packet import Packet

from .headers import Extension, Label, chain, label_stack

MPLS_ETHERTYPE = 0x8847
UDP_PROTOCOL = 17
SOURCE, DESTINATION = "2001:db8::3", "2001:db8::9"
PROBE_PORT = 50000


def ethernet(**fields: int) -> Packet:
    return Ether(src="02:00:00:00:00:01", dst="02:00:00:00:00:02", **fields)


def _probe(serial: int) -> Packet:
    return UDP(sport=PROBE_PORT, dport=PROBE_PORT) / (b"probe" + struct.pack("!I", serial))


def ipv4_probe(serial: int = 0) -> bytes:
    return bytes(IP(src="198.51.100.1", dst="203.0.113.1", id=serial & 0xFFFF) / _probe(serial))


def labelled(*labels: Label, serial: int = 0, bottom: bool = True) -> bytes:
    return bytes(ethernet(type=MPLS_ETHERTYPE)) + label_stack(*labels, bottom=bottom) + ipv4_probe(serial)


def indicated(labels: tuple[Label, ...], mark: bytes, serial: int = 0) -> bytes:
    """MARK has the bottom of the stack."""
    return bytes(ethernet(type=MPLS_ETHERTYPE)) + label_stack(*labels, bottom=False) + mark + ipv4_probe(serial)


def ipv6_probe(*extensions: Extension, serial: int = 0, source: str = SOURCE, destination: str = DESTINATION,
               hop_limit: int = 64) -> Packet:
    first, headers = chain(extensions, UDP_PROTOCOL)
    datagram = bytes(IPv6(src=source, dst=destination) / _probe(serial))[40:]
    return IPv6(src=source, dst=destination, nh=first, hlim=hop_limit) / (headers + datagram)


def ipv6(*extensions: Extension, serial: int = 0, source: str = SOURCE, destination: str = DESTINATION,
         hop_limit: int = 64) -> bytes:
    return bytes(ethernet() / ipv6_probe(*extensions, serial=serial, source=source, destination=destination,
                                         hop_limit=hop_limit))
