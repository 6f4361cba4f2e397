"""Network namespaces, the links between them, and the programs that run in them."""
import contextlib
import ctypes
import os
import socket
import subprocess
import time
from pathlib import Path
from typing import Callable, Iterator, Optional

PATIENCE = 60.0
CLONE_NEWNET = 0x40000000


class LabError(Exception):
    """A step of the lab did not work."""


def wait_until(condition: Callable[[], object], what: str) -> None:
    deadline = time.monotonic() + PATIENCE
    while not condition():
        if time.monotonic() > deadline:
            raise LabError(f"gave up waiting for {what}")
        time.sleep(0.05)


@contextlib.contextmanager
def running(command: list[str], log: Path, output: Optional[int] = None,
            environment: Optional[dict[str, str]] = None) -> Iterator["subprocess.Popen[bytes]"]:
    with log.open("ab") as file:
        process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=output or file, stderr=file,
                                   env=environment)
    try:
        yield process
    finally:
        process.terminate()
        try:
            process.wait(PATIENCE)
        except subprocess.TimeoutExpired:
            process.kill()


def _enter_namespace(descriptor: int) -> None:
    if ctypes.CDLL(None, use_errno=True).setns(descriptor, CLONE_NEWNET):
        raise LabError(f"setns: {os.strerror(ctypes.get_errno())}")


class Node:
    """The network namespace of a process."""

    def __init__(self, pid: int) -> None:
        self.pid = pid

    def command(self, *words: str) -> list[str]:
        return ["nsenter", "--preserve-credentials", f"--net=/proc/{self.pid}/ns/net", *words]

    def run(self, *words: str, given: str = "") -> str:
        result = subprocess.run(self.command(*words), input=given, capture_output=True, text=True, check=False)
        if result.returncode:
            raise LabError(f"{' '.join(words)}: {result.stderr.strip()}")
        return result.stdout

    def ip(self, *lines: str) -> None:
        self.run("ip", "-batch", "-", given="\n".join(lines) + "\n")

    def set(self, setting: str, value: int) -> None:
        self.run("tee", f"/proc/sys/net/{setting}", given=str(value))

    def open_socket(self, kind: socket.SocketKind) -> socket.socket:
        """An IPv6 socket. It stays in the namespace in which it was made."""
        with open("/proc/thread-self/ns/net", "rb") as home, open(f"/proc/{self.pid}/ns/net", "rb") as there:
            _enter_namespace(there.fileno())
            try:
                opened = socket.socket(socket.AF_INET6, kind)
            finally:
                _enter_namespace(home.fileno())
        opened.settimeout(PATIENCE)
        return opened


def this_node() -> Node:
    node = Node(os.getpid())
    node.ip("link set lo up")
    return node


@contextlib.contextmanager
def new_node() -> Iterator[Node]:
    with running(["unshare", "--net", "sleep", "infinity"], Path(os.devnull)) as holder:
        wait_until(lambda: os.readlink(f"/proc/{holder.pid}/ns/net") != os.readlink("/proc/self/ns/net"), "a namespace")
        node = Node(holder.pid)
        node.ip("link set lo up")
        yield node


def link(*ends: tuple[Node, str, list[str]]) -> None:
    """Joins two nodes. Each end is a node, the interface's name there, and its addresses."""
    (first, first_name, _), (second, second_name, _) = ends
    first.ip(f"link add name {first_name} type veth peer name {second_name} netns {second.pid}")
    for node, name, addresses in ends:
        node.set(f"ipv6/conf/{name}/accept_dad", 0)
        node.ip(*(f"address add {address} dev {name}" for address in addresses), f"link set {name} up")
    for node, name, _ in ends:
        wait_until(lambda: "state UP" in node.run("ip", "link", "show", name), f"the link {name}")
