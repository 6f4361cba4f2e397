"""The five IFIT options, in BGP's layout and in PCEP's."""
import struct
from dataclasses import dataclass
from enum import Enum
from typing import ClassVar, Union


class Carrier(Enum):
    BGP = "bgp"
    PCEP = "pcep"


@dataclass(frozen=True)
class Trace:
    namespace: int = 123
    trace_type: int = 0xF00000
    flags: int = 0
    reserved: int = 0
    kind: ClassVar[int] = 1

    def value(self, carrier: Carrier) -> bytes:
        gap = bytes(2 if carrier is Carrier.PCEP else 0)
        return struct.pack("!H", self.namespace) + gap + struct.pack(
            "!I", self.trace_type << 8 | self.flags << 4 | self.reserved)


@dataclass(frozen=True)
class IncrementalTrace(Trace):
    kind: ClassVar[int] = 2


@dataclass(frozen=True)
class Dex:
    namespace: int = 123
    flags: int = 0x80
    trace_type: int = 0xC00000
    flow_id: int = 77
    reserved: int = 0
    kind: ClassVar[int] = 3

    def value(self, carrier: Carrier) -> bytes:
        return struct.pack("!HHII", self.namespace, self.flags, self.trace_type << 8 | self.reserved, self.flow_id)


@dataclass(frozen=True)
class E2e:
    namespace: int = 123
    e2e_type: int = 0x4000
    kind: ClassVar[int] = 4

    def value(self, carrier: Carrier) -> bytes:
        return struct.pack("!HH", self.namespace, self.e2e_type)


@dataclass(frozen=True)
class AltMark:
    flow: int = 4660
    period: int = 10
    hop_by_hop: bool = False
    end_to_end: bool = False
    reserved: int = 0
    kind: ClassVar[int] = 5

    def value(self, carrier: Carrier) -> bytes:
        if carrier is Carrier.BGP:
            flags = self.hop_by_hop << 3 | self.end_to_end << 2 | self.reserved
        else:
            flags = self.reserved << 2 | self.end_to_end << 1 | self.hop_by_hop
        return struct.pack("!I", self.flow << 12 | self.period << 4 | flags)


@dataclass(frozen=True)
class RawOption:
    kind: int
    content: bytes

    def value(self, carrier: Carrier) -> bytes:
        return self.content


# Bytes stand for themselves, without a header.
Option = Union[Trace, Dex, E2e, AltMark, RawOption, bytes]


def encode(carrier: Carrier, *options: Option) -> bytes:
    return b"".join(option if isinstance(option, bytes) else _frame(carrier, option.kind, option.value(carrier))
                    for option in options)


def pcep_tlv(kind: int, value: bytes = b"") -> bytes:
    return struct.pack("!HH", kind, len(value)) + value + bytes(-len(value) % 4)


def _frame(carrier: Carrier, kind: int, value: bytes) -> bytes:
    return pcep_tlv(kind, value) if carrier is Carrier.PCEP else bytes([kind, len(value)]) + value
