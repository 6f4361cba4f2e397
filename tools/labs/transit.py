"""Marked and traced packets cross a Linux router that is an IOAM transit node, and that drops some of them."""
import re
import socket
import time
from pathlib import Path

from packets import headers

from .network import LabError, Node, link, new_node, wait_until
from .watch import watching

SENDER, RECEIVER = "2001:db8:1::3", "2001:db8:2::9"
PORT = 50000
FLOW, NAMESPACE, NODE_ID = 4660, 123, 2
PACKETS, PACKETS_PER_BATCH, PERIOD = 200, 50, 1.0
DROP_ONE_IN = 25

RULES = f"""
table ip6 lab {{
    chain transit {{
        type filter hook forward priority 0;
        udp dport {PORT} numgen inc mod {DROP_ONE_IN} == 3 counter drop
    }}
}}
"""


def _enable_ioam(router: Node) -> None:
    try:
        router.run("ip", "ioam", "namespace", "add", str(NAMESPACE))
        router.set("ipv6/ioam6_id", NODE_ID)
        router.set("ipv6/conf/west/ioam6_enabled", 1)
    except LabError as error:
        print(f"The router will not fill in the trace, which takes root and Linux 5.15: {error}", flush=True)


def _build_network(sender: Node, router: Node, receiver: Node) -> None:
    link((sender, "data0", [f"{SENDER}/64"]), (router, "west", ["2001:db8:1::1/64"]))
    link((receiver, "eth0", [f"{RECEIVER}/64"]), (router, "east", ["2001:db8:2::1/64"]))
    sender.ip("route add 2001:db8:2::/64 via 2001:db8:1::1")
    receiver.ip("route add 2001:db8:1::/64 via 2001:db8:2::1")
    router.set("ipv6/conf/all/forwarding", 1)
    router.run("nft", "-f", "-", given=RULES)
    _enable_ioam(router)


def _is_reachable(sender: socket.socket) -> bool:
    """The receiver refuses a datagram to the next port, which shows that both hops know their neighbours."""
    try:
        sender.send(b"")
        sender.recv(1)
    except OSError as error:
        return isinstance(error, ConnectionRefusedError)
    return True


def wait_for_route() -> None:
    with socket.socket(socket.AF_INET6, socket.SOCK_DGRAM) as scout:
        scout.settimeout(1)
        scout.connect((RECEIVER, PORT + 1))
        wait_until(lambda: _is_reachable(scout), "a route to the receiver")


def _send_packets() -> None:
    wait_for_route()
    with socket.socket(socket.AF_INET6, socket.SOCK_DGRAM) as sender:
        start = time.monotonic()
        for serial in range(PACKETS):
            mark = headers.mark_option(FLOW, serial // PACKETS_PER_BATCH % 2, timed=serial % 10 == 0)
            _, header = headers.chain((headers.hop_by_hop(mark, headers.ioam_trace(NAMESPACE)),), 0)
            time.sleep(max(0, start + serial * PERIOD / PACKETS_PER_BATCH - time.monotonic()))
            sender.sendmsg([b"probe %d" % serial], [(socket.IPPROTO_IPV6, socket.IPV6_HOPOPTS, header)], 0,
                           (RECEIVER, PORT))


def run(here: Node, recording: Path) -> None:
    # Packets with a Hop-by-Hop header, and the ICMP errors that quote them; no multicast.
    packets = "ip6 and not ip6 multicast and (ip6[6] == 0 or (icmp6 and ip6[40] == 1 and ip6[54] == 0))"
    with new_node() as router, new_node() as receiver:
        _build_network(here, router, receiver)
        with watching(router, ["west", "east"], packets, "ifit,flows", recording, every_frame=False):
            _send_packets()
        dropped = re.findall(r"counter packets (\d+)", router.run("nft", "list", "ruleset"))[0]
        print(f"{PACKETS} packets were sent, and nftables dropped {dropped}.", flush=True)
