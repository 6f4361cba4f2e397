"""The headers that make a packet part of a measured flow."""
import struct
from dataclasses import dataclass
from enum import Enum

from .. import headers
from ..fields import label_entry
from .packet import Packet

IPV4, IPV6, MPLS = 0x0800, 0x86DD, 0x8847
IPV4_IN_IP, FRAGMENT_HEADER = 4, 44
FIRST_TTL = 64
FIRST_SID, LAST_SID = 16002, 16009
DOCUMENTATION = bytes.fromhex("20010db8")


class Carrier(Enum):
    IPV6 = "a mark in the sender's own IPv6 header"
    SRV6 = "a mark in an SRv6 tunnel"
    FLOW_ID = "an MPLS Flow-ID"
    PSID = "a Path Segment, without marks"


def _address(host: int, network: int = 0) -> bytes:
    return DOCUMENTATION + struct.pack("!H8xH", network, host)


@dataclass(frozen=True)
class Flow:
    number: int  # from 1 to 254
    carrier: Carrier = Carrier.IPV6
    is_multicast: bool = False  # for the carrier IPV6

    @property
    def id(self) -> int:
        """Its FlowMonID or label. No change to one octet makes it another flow's."""
        return self.number << 12 | self.number << 4

    @property
    def source(self) -> str:
        return f"2001:db8:{self.number:x}::3" if self.ethertype == IPV6 else "MPLS"

    @property
    def ethertype(self) -> int:
        return IPV6 if self.carrier in (Carrier.IPV6, Carrier.SRV6) else MPLS

    def octets(self, packet: Packet) -> bytes:
        octets = {Carrier.IPV6: self._native, Carrier.SRV6: self._tunnelled}.get(self.carrier, self._labelled)(packet)
        if not packet.damage:
            return octets
        share, bits = packet.damage
        spared = self._telemetry_framing(packet)
        offsets = [offset for offset in range(len(octets)) if offset not in spared]
        offset = offsets[int(share * len(offsets))]
        return octets[:offset] + bytes([octets[offset] ^ bits]) + octets[offset + 1:]

    def _telemetry_framing(self, packet: Packet) -> set[int]:
        """Without these octets a packet carries no telemetry, and no capture shows that it still is the flow's."""
        if self.ethertype == MPLS:
            return set(range(len(self._stack(packet))))
        version, length, next_header, option = {0}, {4, 5}, {6}, {41, 42, 43}
        return version | length | next_header | option

    def _ipv6(self, packet: Packet, destination: bytes, after_mark: tuple[headers.Extension, ...], protocol: int,
              payload: bytes) -> bytes:
        mark = headers.hop_by_hop(headers.mark_option(self.id, packet.colour, packet.is_timed))
        first, extensions = headers.chain((mark, *after_mark), protocol)
        return (struct.pack("!IHBB", 6 << 28, len(extensions) + len(payload), first, FIRST_TTL - packet.hops)
                + _address(3, self.number) + destination + extensions + payload)

    def _native(self, packet: Packet) -> bytes:
        destination = _address(9 + packet.destination)
        if self.is_multicast:
            destination = b"\xff\x3e" + destination[2:]
        if not packet.fragment:
            return self._ipv6(packet, destination, (), packet.protocol, packet.transport)
        start, end = packet.fragment
        header = struct.pack("!HI", start | (end < len(packet.transport)), packet.origins[0])
        return self._ipv6(packet, destination, ((FRAGMENT_HEADER, header),), packet.protocol,
                          packet.transport[start:end])

    def _tunnelled(self, packet: Packet) -> bytes:
        """The first router is the first of two segments."""
        last, first = _address(9 + packet.destination), _address(2)
        routing = headers.ROUTING, bytes([4, packet.hops == 0, 1, 0, 0, 0]) + last + first
        return self._ipv6(packet, last if packet.hops else first, (routing,), IPV4_IN_IP, self._inner(packet))

    def _stack(self, packet: Packet) -> bytes:
        """The first router pops the first of two SIDs."""
        sids = [FIRST_SID] * (packet.hops == 0) + [LAST_SID + packet.destination]
        last = (label_entry(self.id, FIRST_TTL) if self.carrier is Carrier.PSID
                else headers.flow_id_group(self.id, packet.colour, packet.is_timed))
        return headers.label_stack((sids[0], FIRST_TTL - packet.hops), *sids[1:], last)

    def _labelled(self, packet: Packet) -> bytes:
        return self._stack(packet) + self._inner(packet)

    def _inner(self, packet: Packet) -> bytes:
        transport = packet.transport
        start, end = packet.fragment or (0, len(transport))
        return struct.pack("!BxHHHBBxx8B", 0x45, 20 + end - start, packet.identification & 0xFFFF,
                           (end < len(transport)) << 13 | start // 8, FIRST_TTL, packet.protocol,
                           198, 51, 100, self.number, 203, 0, 113, self.number) + transport[start:end]
