"""Our controller announces IFIT policies through a GoBGP route reflector to our headend."""
import contextlib
import socket
import subprocess
from pathlib import Path
from typing import Iterator, Optional, Sequence

from packets import bgp
from packets.options import AltMark, Dex, E2e, IncrementalTrace, Trace

from .network import PATIENCE, Node, link, new_node, running, wait_until
from .stream import MessageStream
from .watch import watching

CONTROLLER, REFLECTOR, HEADEND = "192.0.2.1", "192.0.2.2", "192.0.2.3"
TYPE_OFFSET = 18

GLOBAL_CONFIGURATION = f"""
[global.config]
as = {bgp.AUTONOMOUS_SYSTEM}
router-id = "{REFLECTOR}"
"""

NEIGHBOR_CONFIGURATION = """
[[neighbors]]
config = {{neighbor-address = "{address}", peer-as = {system}}}
transport.config.passive-mode = true
route-reflector.config = {{route-reflector-client = true, route-reflector-cluster-id = "{reflector}"}}
graceful-restart.config = {{enabled = {restarts}, restart-time = 60}}
[[neighbors.afi-safis]]
config.afi-safi-name = "ipv4-srpolicy"
mp-graceful-restart.config.enabled = {restarts}
[[neighbors.afi-safis]]
config.afi-safi-name = "ipv6-srpolicy"
mp-graceful-restart.config.enabled = {restarts}
"""


def _updates() -> list[bytes]:
    """They have policy names, since GoBGP 3.10 adds three stray octets to a candidate path name."""
    gold = bgp.policy_name("gold") + bgp.segment_list(16002, 16009)
    silver = bgp.policy_name("silver") + bgp.segment_list(16003, 16009)
    silver_nlri = bgp.nlri(200)
    return [
        bgp.announce(gold, bgp.ifit(Trace(), AltMark())),
        bgp.announce(silver, bgp.ifit(Dex(7), E2e(7)), to=silver_nlri),
        bgp.announce(gold, bgp.ifit(Trace(), AltMark(period=30))),
        bgp.announce(silver, bgp.ifit(Trace(7), IncrementalTrace(7), E2e(7)), to=silver_nlri),
        bgp.withdraw(silver_nlri),
        bgp.announce(bgp.segment_list(16009), bgp.ifit(IncrementalTrace(9)), to=bgp.nlri(300, "2001:db8::9")),
    ]


def _establish(address: str, restart_time: Optional[int]) -> MessageStream:
    connection = socket.create_connection((REFLECTOR, bgp.PORT), PATIENCE, (address, 0))
    speaker = MessageStream(connection, bgp.HEADER_SIZE, 16)
    speaker.send(bgp.open_message(address, restart_time))
    speaker.expect(lambda message: message[TYPE_OFFSET] == bgp.OPEN)
    speaker.send(bgp.keepalive())
    speaker.expect(lambda message: message[TYPE_OFFSET] == bgp.KEEPALIVE)
    return speaker


def _neighbors_in(router: Node, state: str) -> int:
    return router.run("sh", "-c", "gobgp neighbor || true").count(state)


def connect_reflector(here: Node, router: Node) -> None:
    link((here, "bgp0", [f"{CONTROLLER}/24", f"{HEADEND}/24"]), (router, "eth0", [f"{REFLECTOR}/24"]))


@contextlib.contextmanager
def reflecting(router: Node, folder: Path, restart_time: Optional[int] = None, *options: str,
               clients: Sequence[str] = (CONTROLLER, HEADEND)
               ) -> Iterator[tuple["subprocess.Popen[bytes]", list[MessageStream]]]:
    """GoBGP, and its session with each of our clients."""
    configuration = folder / "gobgpd.toml"
    configuration.write_text(GLOBAL_CONFIGURATION + "".join(
        NEIGHBOR_CONFIGURATION.format(address=address, system=bgp.AUTONOMOUS_SYSTEM, reflector=REFLECTOR,
                                      restarts="true" if restart_time else "false")
        for address in clients))
    with running(router.command("gobgpd", "--pprof-disable", "-f", str(configuration), *options),
                 folder / "gobgpd.log") as process:
        wait_until(lambda: _neighbors_in(router, "Active") == len(clients), "GoBGP to listen")
        sessions = [_establish(address, restart_time) for address in clients]
        wait_until(lambda: _neighbors_in(router, "Establ") == len(clients), "GoBGP's sessions")
        yield process, sessions


def run(here: Node, recording: Path) -> None:
    with new_node() as router, contextlib.ExitStack() as reflector:
        connect_reflector(here, router)
        with watching(here, ["bgp0"], "tcp", "ifit,paths", recording):
            _, (controller, headend) = reflector.enter_context(reflecting(router, recording.parent))
            for update in _updates():
                controller.send(update)
                headend.expect(lambda message: message[TYPE_OFFSET] == bgp.UPDATE)
