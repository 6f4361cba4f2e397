"""A seed chooses TCP and UDP flows, offloads, drop rules and captures around a Linux router."""
import contextlib
import json
import os
import socket
import subprocess
import threading
import time
from pathlib import Path
from typing import Iterable, Iterator, NamedTuple, Optional, Union

from .dumpcap import Dumpcap
from .network import LabError, Node, link, new_node, wait_until
from .scenario import ROUNDS, Flow, Kind, Scenario, Segmentation, choose
from .senders import Datagrams, Transfer, wait_for_silence
from .transit import PORT, RECEIVER, SENDER

ATTEMPTS = 3
DROPPING_TIME = 3.0  # seconds
PAUSE = 0.005  # between rounds
AMPLE_BUFFER_MIB, SMALL_BUFFER_MIB = 16, 1
FILLER_SIZE = 1400
BUFFER_OVERHEAD = 64  # the kernel's header for each frame in a capture's buffer is at least this long


class Truth(NamedTuple):
    packets: dict[int, int]  # by FlowMonID
    lost: dict[int, int]
    capture_drops: dict[str, int]  # by point


def _build_network(scenario: Scenario, sender: Node, router: Node, receiver: Node) -> dict[str, Node]:
    """Returns the node of each interface."""
    nodes = {"host": sender, "wire": sender, "west": router, "east": router, "far": receiver}
    link((sender, "wire", []), (router, "west", ["2001:db8:1::1/64"]))
    link((receiver, "far", [f"{RECEIVER}/64"]), (router, "east", ["2001:db8:2::1/64"]))
    sender.set("ipv6/conf/default/accept_dad", 0)
    most_segments = "gso_max_segs 1" if scenario.sender == Segmentation.NONE else ""
    # The short timeouts keep a run brief, and cause needless retransmissions too.
    sender.ip(f"link add host {most_segments} type bridge mcast_snooping 0", "link set wire master host",
              "link set host up", f"address add {SENDER}/64 dev host",
              "route add default via 2001:db8:1::1 rto_min 5ms")
    receiver.ip("route add default via 2001:db8:2::1 rto_min 5ms quickack 1")
    router.set("ipv6/conf/all/forwarding", 1)
    for interface, segmentation in (("wire", scenario.sender), ("east", scenario.router)):
        nodes[interface].run("ethtool", "--offload", interface, "tso",
                             "on" if segmentation == Segmentation.TSO else "off")
    for interface in scenario.gro:
        nodes[interface].run("ethtool", "--offload", interface, "gro", "on")
    return nodes


def _is_of(flow: Flow) -> str:
    """A Hop-by-Hop header follows the IPv6 header, and its first option has the FlowMonID."""
    return f"meta protocol ip6 @nh,48,8 0 @nh,352,20 {flow.flow_id}"


def _count_rule(flow: Flow) -> str:
    return f'{_is_of(flow)} counter comment "packets {flow.flow_id}"'


def _drop_rule(scenario: Scenario, flow: Flow) -> str:
    if not flow.drops:
        return ""
    last_segment = "tcp flags psh" if flow.kind == Kind.TCP and scenario.is_cut_before_drops else ""
    period, first, length = flow.drops
    turns = f"numgen inc mod {period} {{ {first}-{first + length - 1} }}" if length > 1 else \
        f"numgen inc mod {period} {first}"
    return f'{_is_of(flow)} {last_segment} {turns} counter drop comment "lost {flow.flow_id}"'


def _add_chain(node: Node, family: str, name: str, hook: str, rules: Iterable[str]) -> None:
    node.run("nft", "-f", "-", given="\n".join([
        f"table {family} lab {{", f"chain {name} {{", f"type filter hook {hook} priority 0;", *rules, "}", "}"]))


def _add_rules(scenario: Scenario, sender: Node, router: Node) -> None:
    acks = [tcp.acks for tcp in scenario.connections]
    counts = [_count_rule(flow) for flow in scenario.flows if flow.kind != Kind.ACKS]
    if scenario.first_point == "host":
        _add_chain(sender, "netdev", "host", "egress device host", counts)
        counts = []
    router.run("nft", "-f", "-", given="\n".join([
        "table netdev lab {", "chain drops {", *(_drop_rule(scenario, flow) for flow in scenario.flows), "}", "}"]))
    _add_chain(router, "netdev", "west", "ingress device west", [*counts, "jump drops"])
    _add_chain(router, "netdev", "east", "ingress device east", [*map(_count_rule, acks), "jump drops"])
    _add_chain(router, "ip6", "mss", "forward",
               [f"{_is_of(flow)} tcp flags syn tcp option maxseg size set {tcp.lowered_mss}"
                for tcp in scenario.connections if tcp.lowered_mss for flow in (tcp.data, tcp.acks)])


@contextlib.contextmanager
def _dropping_for_a_while(router: Node) -> Iterator[None]:
    """Under steady loss, TCP's timeout can grow to minutes."""
    timer = threading.Timer(DROPPING_TIME, router.run, ["nft", "insert rule netdev lab drops accept"])
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
        timer.join()


def _read_counters(node: Node, name: str) -> dict[int, int]:
    """By FlowMonID."""
    entries = json.loads(node.run("nft", "--json", "list", "ruleset"))["nftables"]
    return {int(rule["comment"].split()[1]): statement["counter"]["packets"]
            for rule in (entry.get("rule", {}) for entry in entries) if rule.get("comment", "").startswith(name)
            for statement in rule["expr"] if "counter" in statement}


def _queue_drops(*nodes: Node) -> int:
    """What the links dropped, as a busy machine's do. No counter of nftables has that."""
    return sum(interface["stats64"][direction]["dropped"] for node in nodes
               for interface in json.loads(node.run("ip", "-json", "-statistics", "link"))
               for direction in ("rx", "tx"))


def _wait_for_captures(unmarked: socket.socket, captures: Iterable[Dumpcap], beacon: bytes) -> None:
    """A capture that has written the beacon is running, and has written all that came before."""
    def has_arrived() -> bool:
        unmarked.sendto(beacon, (RECEIVER, PORT))
        return all(capture.has(beacon) for capture in captures)
    wait_until(has_arrived, "the captures")


def _fill_buffer(unmarked: socket.socket, snap_length: int) -> None:
    for _ in range((SMALL_BUFFER_MIB << 20) // (min(snap_length, FILLER_SIZE) + BUFFER_OVERHEAD)):
        unmarked.sendto(bytes(FILLER_SIZE), (RECEIVER, PORT))


def _send(scenario: Scenario, sender: Node, receiver: Node, unmarked: socket.socket,
          captures: dict[str, Dumpcap]) -> None:
    stall = scenario.stall
    with contextlib.ExitStack() as stack:
        transfers = [Transfer(stack, sender, receiver, connection) for connection in scenario.connections]
        sources: list[Union[Transfer, Datagrams]] = [
            *transfers, *(Datagrams(stack, sender, flow) for flow in scenario.datagrams)]
        for round_number in range(ROUNDS):
            if stall and round_number == stall.rounds.start:
                captures[stall.point].stall()
                _fill_buffer(unmarked, scenario.snap_lengths[stall.point])
            if stall and round_number == stall.rounds.stop:
                captures[stall.point].resume()
            for source in sources:
                source.send(round_number)
            time.sleep(PAUSE)
        for transfer in transfers:
            transfer.finish()
        wait_for_silence(sender, receiver)


def _attempt(scenario: Scenario, files: dict[str, Path]) -> Optional[Truth]:
    """Returns None if packets were lost that no rule counted."""
    stalled = scenario.stall and scenario.stall.point
    with new_node() as sender, new_node() as router, new_node() as receiver:
        nodes = _build_network(scenario, sender, router, receiver)
        _add_rules(scenario, sender, router)
        with contextlib.ExitStack() as stack:
            captures = {point: Dumpcap(stack, nodes[point], point, files[point], snap_length,
                                       SMALL_BUFFER_MIB if point == stalled else AMPLE_BUFFER_MIB)
                        for point, snap_length in scenario.snap_lengths.items()}
            # With the port open, the receiver sends no ICMP errors.
            stack.enter_context(receiver.open_socket(socket.SOCK_DGRAM)).bind((RECEIVER, PORT))
            unmarked = stack.enter_context(sender.open_socket(socket.SOCK_DGRAM))
            _wait_for_captures(unmarked, captures.values(), b"the lab begins")
            drops_before = _queue_drops(sender, router, receiver)
            with _dropping_for_a_while(router):
                _send(scenario, sender, receiver, unmarked, captures)
            _wait_for_captures(unmarked, captures.values(), b"the lab ends")
            for capture in captures.values():
                capture.process.terminate()
            for capture in captures.values():
                capture.process.wait()
        if _queue_drops(sender, router, receiver) > drops_before:
            return None
        return Truth(_read_counters(sender, "packets") | _read_counters(router, "packets"),
                     {flow.flow_id: 0 for flow in scenario.flows} | _read_counters(router, "lost"),
                     {point: capture.dropped() for point, capture in captures.items()})


def _print_results(scenario: Scenario, files: dict[str, Path], truth: Truth) -> None:
    print(f"Seed {scenario.seed}: the sender has {scenario.sender.value}, the router has {scenario.router.value}, and "
          f"GRO is on at {' and '.join(scenario.gro) or 'no interface'}.")
    for point, dropped in truth.capture_drops.items():
        print(f"The capture on {point} has a snap length of {scenario.snap_lengths[point]}, and dropped {dropped}.")
    check = subprocess.run([Path(os.environ["IFIT_BUILD"], "ifit-check"), "--merge", "--json", *files.values()],
                           stdout=subprocess.PIPE, check=False)
    if not check.stdout:
        raise LabError("ifit-check gave no result")
    rows = {row["flow"]: row for row in json.loads(check.stdout)["captures"][0]["flows"]}
    for flow in scenario.flows:
        row = rows.get(flow.flow_id, {})
        print(f"Flow {flow.flow_id} ({flow.kind.value}): nftables dropped {truth.lost[flow.flow_id]} of "
              f"{truth.packets[flow.flow_id]}. Lost is {row.get('lost')} of {row.get('packets')}, and Unknown is "
              f"{row.get('unknown')}.", flush=True)


def run(_: Node, recording: Path, seed: int) -> None:
    """Leaves a capture of each point, and the truth as JSON."""
    scenario = choose(seed)
    files = {point: recording.with_stem(f"{recording.stem}-{point}") for point in scenario.snap_lengths}
    truth = next(filter(None, (_attempt(scenario, files) for _ in range(ATTEMPTS))), None)
    if not truth:
        raise LabError("the links kept dropping packets by themselves")
    recording.with_suffix(".json").write_text(json.dumps(truth._asdict(), indent=2) + "\n")
    _print_results(scenario, files, truth)
