"""Whole BGP or PCEP messages over a TCP socket."""
import socket
from typing import Callable

from .network import PATIENCE, LabError


class MessageStream:
    def __init__(self, connection: socket.socket, header_size: int, length_offset: int) -> None:
        connection.settimeout(PATIENCE)
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.connection = connection
        self.header_size = header_size
        self.length_offset = length_offset

    def send(self, message: bytes) -> None:
        self.connection.sendall(message)

    def _read(self, size: int) -> bytes:
        data = b""
        while len(data) < size:
            part = self.connection.recv(size - len(data))
            if not part:
                raise LabError("the peer closed the connection")
            data += part
        return data

    def expect(self, wanted: Callable[[bytes], bool]) -> bytes:
        """Reads up to the first message that is wanted."""
        while True:
            message = self._read(self.header_size)
            length = int.from_bytes(message[self.length_offset:self.length_offset + 2], "big")
            message += self._read(length - self.header_size)
            if wanted(message):
                return message
