"""Ways to give numbers and addresses to the things in a network.

A scenario speaks only of "color 2" or "router 0". A numbering gives each such thing a value that nothing else has, so
that the values in the plugin's output can be turned back into those names.
"""
import ipaddress
import random
import re
from typing import Callable, NamedTuple

THINGS_OF_A_KIND = 200
RUN = 3  # so that values of two networks are 1, 2, 3 and more apart


class Kind(NamedTuple):
    first: int
    end: int
    form: Callable = int
    is_local: bool = False  # it means something only at one router, so unrelated networks may share it
    breaks_ties: bool = False  # RFC 9256 section 2.9, so every numbering keeps its order


def addresses(first, end, **traits):
    version = type(ipaddress.ip_address(first))
    return Kind(int(version(first)), int(version(end)), lambda value: str(version(value)), **traits)


# Numbers begin above every count, size and frame number of a scenario.
KINDS = {
    "color": Kind(21000, 2**32, is_local=True),
    "distinguisher": Kind(22000, 2**32, is_local=True, breaks_ties=True),
    "plsp_id": Kind(23000, 2**20 - 1, is_local=True),
    "srp_id": Kind(24000, 2**32 - 1, is_local=True),
    "ping_sequence": Kind(25000, 2**32, is_local=True),
    "ping_port": Kind(49200, 50000, is_local=True),
    "label": Kind(26000, 2**20),
    "psid": Kind(27000, 2**20),
    "flow": Kind(28000, 2**20),
    "dex_flow": Kind(29000, 2**32),
    "node": Kind(30000, 2**24 - 1),
    "namespace": Kind(50001, 64000),
    "controller": addresses("10.0.1.1", "11.0.0.0", breaks_ties=True),
    "router": addresses("10.0.2.1", "11.0.0.0"),
    "endpoint": addresses("10.0.3.1", "11.0.0.0"),
    "source": addresses("2001:db8:1::1", "2001:db9::"),
    "ipv6_endpoint": addresses("2001:db8:2::1", "2001:db9::"),
    "sid": addresses("2001:db8:3::1", "2001:db9::"),
    "srv6_psid": addresses("2001:db8:4::1", "2001:db9::"),
    "mac": Kind(0x020000000101, 0x030000000000, lambda value: value.to_bytes(6, "big").hex(":")),
}
VALUE = re.compile(r"2001:db8:[0-9a-f:]*[0-9a-f](?:::)?|(?:[0-9a-f]{2}:){5}[0-9a-f]{2}|\d+(?:\.\d+)*")


class Numbering:
    def __init__(self, values_of):
        self.values = {name: [kind.form(value) for value in values_of(kind)] for name, kind in KINDS.items()}
        self.names = {str(value): f"<{name} {index}>" for name, values in self.values.items()
                      for index, value in enumerate(values)}
        assert len(self.names) == len(KINDS) * THINGS_OF_A_KIND, "two things have one value"

    def value(self, kind, index):
        return self.values[kind][index]

    def half(self, which):
        """Like value(), for one of two unrelated networks. They take runs of values in turn."""
        def value(kind, index):
            return self.value(kind, index if KINDS[kind].is_local else index + (index // RUN + which) * RUN)
        return value

    def with_names(self, text):
        return VALUE.sub(lambda match: self.names.get(match[0], match[0]), text)


def in_low_bits(kind):
    return range(kind.first, kind.first + THINGS_OF_A_KIND)


def in_high_bits(kind):
    step = 1 << ((kind.end - kind.first) // THINGS_OF_A_KIND).bit_length() - 1
    return range(kind.first, kind.end, step)[:THINGS_OF_A_KIND]


def neighbouring():
    """As an operator would count. Sums of these values are often equal."""
    return Numbering(in_low_bits)


def neighbouring_prefixes():
    """The same, but each address is in a network of its own, as in 2001:db8:101::1 and 2001:db8:201::1."""
    return Numbering(lambda kind: in_low_bits(kind) if kind.form is int else in_high_bits(kind))


def far_apart():
    """Only the high bits differ, so a key that is cut short confuses them."""
    return Numbering(in_high_bits)


def scattered(seed):
    chance, taken = random.Random(seed), set()

    def values_of(kind):
        values = []
        while len(values) < THINGS_OF_A_KIND:
            value = chance.randrange(kind.first, kind.end)
            if value not in taken:
                taken.add(value)
                values.append(value)
        return sorted(values) if kind.breaks_ties else values
    return Numbering(values_of)
