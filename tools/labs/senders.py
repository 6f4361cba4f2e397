"""The marked traffic of a scenario, from the kernel's own TCP and UDP."""
import contextlib
import random
import socket
from concurrent.futures import ThreadPoolExecutor

from packets import headers

from .network import PATIENCE, Node, wait_until
from .scenario import Connection, Flow, Kind
from .transit import PORT, RECEIVER

ROUNDS_PER_BATCH = 15
WINDOW = 32768  # so that the segments in flight fit the queue of a veth


def _mark(sender: socket.socket, flow: Flow, round_number: int) -> None:
    mark = headers.mark_option(flow.flow_id, round_number // ROUNDS_PER_BATCH % 2, timed=True)
    sender.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_HOPOPTS, headers.chain((headers.hop_by_hop(mark),), 0)[1])


class Datagrams:
    def __init__(self, stack: contextlib.ExitStack, sender: Node, flow: Flow) -> None:
        self.flow = flow
        self.chance = random.Random(flow.flow_id)
        self.filling = self.chance.randbytes(flow.size)
        self.sent = 0
        self.socket = stack.enter_context(sender.open_socket(socket.SOCK_DGRAM))

    def _payload(self) -> bytes:
        counter = b"" if self.flow.kind == Kind.IDENTICAL else self.sent.to_bytes(4, "big")
        rest = self.filling[len(counter):]
        return rest + counter if self.flow.kind == Kind.COUNTED_AT_END else counter + rest

    def send(self, round_number: int) -> None:
        _mark(self.socket, self.flow, round_number)
        for _ in range(self.chance.randint(1, self.flow.most_per_round)):
            self.socket.sendto(self._payload(), (RECEIVER, PORT))
            self.sent += 1


class Transfer:
    """A TCP connection whose data and ACKs are each a marked flow."""

    def __init__(self, stack: contextlib.ExitStack, sender: Node, receiver: Node, connection: Connection) -> None:
        self.connection = connection
        self.chance = random.Random(connection.data.flow_id)
        sender.set("ipv4/tcp_timestamps", int(connection.timestamps))
        sender.set("ipv4/tcp_sack", int(connection.sack))
        reader = stack.enter_context(ThreadPoolExecutor(1))
        self.client = stack.enter_context(sender.open_socket(socket.SOCK_STREAM))
        self.client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        _mark(self.client, connection.data, 0)
        with receiver.open_socket(socket.SOCK_STREAM) as listener:
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, WINDOW)
            _mark(listener, connection.acks, 0)
            listener.bind((RECEIVER, 0))
            listener.listen()
            self.client.connect(listener.getsockname())
            self.client.sendall(b"?")  # in case the last packet of the handshake was dropped
            self.server = stack.enter_context(listener.accept()[0])
        self.server.settimeout(PATIENCE)
        self.reading = reader.submit(self._read)

    def _read(self) -> None:
        while self.server.recv(WINDOW):
            pass

    def send(self, round_number: int) -> None:
        data = self.connection.data
        _mark(self.client, data, round_number)
        _mark(self.server, self.connection.acks, round_number)
        for _ in range(self.chance.randint(1, data.most_per_round)):
            self.client.sendall(self.chance.randbytes(data.size))

    def finish(self) -> None:
        self.client.shutdown(socket.SHUT_WR)
        self.reading.result()
        self.server.shutdown(socket.SHUT_WR)


def wait_for_silence(*nodes: Node) -> None:
    """A connection may send again until it has closed."""
    wait_until(lambda: not any(node.run("ss", "--no-header", "--tcp", "state", "connected", "exclude", "time-wait")
                               for node in nodes), "the connections to close")
