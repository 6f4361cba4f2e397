"""A Linux router spreads marked packets over two links and drops some, while separate captures run."""
import contextlib
import re
import socket
import subprocess
import time
from pathlib import Path
from typing import Iterator

from packets import headers

from .network import Node, link, new_node, running, wait_until
from .transit import FLOW, PORT, RECEIVER, RULES, SENDER, wait_for_route

PACKETS, PACKETS_PER_BATCH, SPACING = 300, 50, 0.01
LATE_BY = 90  # packets
SOURCE_PORTS = range(40000, 40016)  # the router hashes on them
BRANCHES = ("east1", "east2")


def _build_network(sender: Node, router: Node, receiver: Node) -> None:
    link((sender, "ecmp0", [f"{SENDER}/64"]), (router, "west", ["2001:db8:1::1/64"]))
    for number, name in enumerate(BRANCHES, 3):
        link((router, name, [f"2001:db8:{number}::1/64"]), (receiver, name, [f"2001:db8:{number}::2/64"]))
    sender.ip("route add 2001:db8:2::/64 via 2001:db8:1::1")
    receiver.ip(f"address add {RECEIVER}/128 dev lo", "route add 2001:db8:1::/64 via 2001:db8:3::1")
    router.set("ipv6/conf/all/forwarding", 1)
    router.set("ipv6/fib_multipath_hash_policy", 1)
    router.ip("route add 2001:db8:2::/64 nexthop via 2001:db8:3::2 nexthop via 2001:db8:4::2")
    router.run("nft", "-f", "-", given=RULES)


@contextlib.contextmanager
def _capturing(router: Node, interface: str, file: Path) -> Iterator[Path]:
    log = file.with_suffix(".log")
    with running(router.command("dumpcap", "-q", "-i", interface, "-f", "ip6[6] == 0 or udp", "-w", str(file)), log):
        wait_until(lambda: "File:" in log.read_text(), f"the capture on {interface}")
        yield file


def _send(serials: range, start: float) -> None:
    for serial in serials:
        mark = headers.mark_option(FLOW, serial // PACKETS_PER_BATCH % 2, timed=serial % 5 == 0)
        _, header = headers.chain((headers.hop_by_hop(mark),), 0)
        with socket.socket(socket.AF_INET6, socket.SOCK_DGRAM) as sender:
            sender.bind((SENDER, SOURCE_PORTS[serial % len(SOURCE_PORTS)]))
            time.sleep(max(0, start + serial * SPACING - time.monotonic()))
            sender.sendmsg([b"probe %d" % serial], [(socket.IPPROTO_IPV6, socket.IPV6_HOPOPTS, header)], 0,
                           (RECEIVER, PORT))


def _send_other_traffic() -> None:
    """It shows when each link was being captured, and gives the captures time to write their last packets."""
    for port in SOURCE_PORTS:
        with socket.socket(socket.AF_INET6, socket.SOCK_DGRAM) as sender:
            sender.bind((SENDER, port))
            sender.sendto(b"other", (RECEIVER, PORT + 1))
    time.sleep(1)


def run(here: Node, recording: Path) -> None:
    """Leaves three captures: of each link, the same with one branch started late, and of "any"."""
    folder = recording.parent
    with new_node() as router, new_node() as receiver, contextlib.ExitStack() as captures:
        _build_network(here, router, receiver)
        wait_for_route()
        _send_other_traffic()
        files = [captures.enter_context(_capturing(router, name, folder / f"{name}.raw"))
                 for name in ("west", *BRANCHES)]
        captures.enter_context(_capturing(router, "any", recording.with_stem(recording.stem + "-any")))
        _send_other_traffic()
        _send(range(LATE_BY), time.monotonic())
        late = captures.enter_context(_capturing(router, BRANCHES[1], folder / "late.raw"))
        _send_other_traffic()
        _send(range(LATE_BY, PACKETS), time.monotonic() - LATE_BY * SPACING)
        for _ in range(2):
            _send_other_traffic()
        dropped = re.findall(r"counter packets (\d+)", router.run("nft", "list", "ruleset"))[0]
    subprocess.run(["mergecap", "-w", recording, *files], check=True)
    subprocess.run(["mergecap", "-w", recording.with_stem(recording.stem + "-late"), *files[:2], late], check=True)
    subprocess.run(["tshark", "-r", recording, "-q", "-z", "ifit,hops", "-z", "ifit,flows"], check=True)
    print(f"{PACKETS} packets were sent, and nftables dropped {dropped}.", flush=True)
