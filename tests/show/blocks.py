"""The blocks of pcapng (draft-ietf-opsawg-pcapng) that only ifit-check reads, and frames to go with them."""
import struct

from packets import frames, headers
from packets.capture import EPOCH_MICROSECONDS

ETHERNET, RAW_IP = 1, 101
COUNTERS = {"received": 4, "dropped": 5, "accepted": 6, "system_dropped": 7, "delivered": 8}


def padded(data):
    return data + bytes(-len(data) % 4)


def block(kind, body, options=()):
    body = padded(body) + b"".join(struct.pack("<HH", code, len(value)) + padded(value) for code, value in options)
    body += bytes(4 if options else 0)
    return struct.pack("<II", kind, len(body) + 12) + body + struct.pack("<I", len(body) + 12)


def stamp(seconds, digits=6):
    return struct.pack("<II", *divmod(EPOCH_MICROSECONDS * 10 ** (digits - 6) + round(seconds * 10 ** digits), 1 << 32))


def section():
    return block(0x0A0D0D0A, struct.pack("<IHHq", 0x1A2B3C4D, 1, 0, -1))


def interface(name="", link=ETHERNET, digits=6):
    return block(1, struct.pack("<HxxI", link, 0), [(9, bytes([digits])), *([(2, name.encode())] if name else [])])


def packet(data, at, number=0, digits=6, options=()):
    return block(6, struct.pack("<I", number) + stamp(at, digits) + struct.pack("<II", len(data), len(data)) + data,
                 options)


def statistics(at, number=0, start=None, end=None, digits=6, **counters):
    times = [(code, stamp(time, digits)) for code, time in ((2, start), (3, end)) if time is not None]
    return block(5, struct.pack("<I", number) + stamp(at, digits),
                 times + [(COUNTERS[name], struct.pack("<Q", count)) for name, count in counters.items()])


def secrets(key_log):
    return block(10, struct.pack("<II", 0x544C534B, len(key_log)) + key_log)


# One flow of 20 s, which the second point sees 2 ms after the first.
PER_SECOND, DELAY = 10, 0.002
ALL = range(200)
FLOW = [[bytes(frames.ipv6(headers.hop_by_hop(headers.mark_option(77, serial // 50 % 2, True)), serial=serial,
                           hop_limit=64 - hops)) for serial in ALL] for hops in (0, 1)]


def seen(serials, hops=1, without=(), number=0, digits=6):
    """The flow's packets after that many hops."""
    return b"".join(packet(FLOW[hops][serial], serial / PER_SECOND + hops * DELAY, number, digits)
                    for serial in serials if serial not in without)


def file_of(*blocks):
    return section() + interface("eth0") + b"".join(blocks)
