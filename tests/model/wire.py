"""TCP connections. The headers are packed here, since scapy would take most of the test's time."""
import struct

from packets.capture import Frame
from packets.fields import address

FIN_ACK, RESET, PUSH_ACK = 0x11, 0x04, 0x18
TCP = 6
STEP = 0.001  # so that no timer of a protocol runs out


class Tap:
    """The captured frames of one site. A frame's note names the findings that it gives cause for."""

    def __init__(self):
        self.frames = []
        self.connections = 0

    def connect(self, port, client, server, is_captured):
        self.connections += 1
        first, second = End(self, client, 40000 + self.connections), End(self, server, port)
        first.other, second.other = second, first
        first.is_captured = second.is_captured = is_captured
        return first, second


class End:
    def __init__(self, tap, host, port):
        self.tap, self.address, self.port = tap, address(host), port
        self.sequence = 1000

    def send(self, payload, flags=PUSH_ACK, fault=""):
        segment = struct.pack("!HHIIBBH4x", self.port, self.other.port, self.sequence,
                              0 if flags == RESET else self.other.sequence, 0x50, flags, 65535) + payload
        self.sequence += len(payload) + (flags == FIN_ACK)
        if len(self.address) == 4:
            header = struct.pack("!HBxH4xBBxx", 0x0800, 0x45, 20 + len(segment), 64, TCP)
        else:
            header = struct.pack("!HB3xHBB", 0x86DD, 0x60, len(segment), TCP, 64)
        if self.is_captured:
            data = bytes.fromhex("020000000002 020000000001") + header + self.address + self.other.address + segment
            self.tap.frames.append(Frame(data, STEP * len(self.tap.frames), note=fault))
