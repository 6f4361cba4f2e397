"""GoBGP, the route reflector, is killed and restarts gracefully. One of two policies does not come back."""
import contextlib
from pathlib import Path

from packets import bgp
from packets.options import AltMark

from .network import Node, new_node
from .reflector import TYPE_OFFSET, connect_reflector, reflecting
from .watch import watching

RESTART_TIME = 60
IPV4_SR_POLICY = bytes([0, 1, bgp.SR_POLICY_SAFI])  # the end of its End-of-RIB


def _policy(color: int) -> bytes:
    return bgp.announce(bgp.segment_list(16009), bgp.ifit(AltMark(color)), to=bgp.nlri(color))


def run(here: Node, recording: Path) -> None:
    with new_node() as router, contextlib.ExitStack() as restarted:
        connect_reflector(here, router)
        with watching(here, ["bgp0"], "tcp", "ifit,policies", recording):
            with reflecting(router, recording.parent, RESTART_TIME) as (process, (controller, headend)):
                for color in (100, 200):
                    controller.send(_policy(color))
                    headend.expect(lambda message: bgp.nlri(color) in message)
                process.kill()
                process.wait()
            _, (controller, headend) = restarted.enter_context(
                reflecting(router, recording.parent, RESTART_TIME, "--graceful-restart"))
            controller.send(_policy(100))
            for speaker in (controller, headend):
                speaker.send(bgp.end_of_rib(1) + bgp.end_of_rib(2))
            headend.expect(lambda message: message[TYPE_OFFSET] == bgp.UPDATE and message[-3:] == IPV4_SR_POLICY)
