"""Two controllers give GoBGP copies of one SR Policy route, and it passes on the best."""
import contextlib
import itertools
from pathlib import Path
from typing import Iterator, Optional

from packets import bgp, routes
from packets.options import AltMark
from packets.routes import Attributes

from .dumpcap import Dumpcap
from .network import Node, new_node, wait_until
from .reflector import CONTROLLER, HEADEND, REFLECTOR, connect_reflector, reflecting

SECOND_CONTROLLER = "192.0.2.4"
NEXT_HOP = CONTROLLER  # of both, so that the IGP plays no part
SNAP_LENGTH, BUFFER_MIB = 262144, 2

# The attributes of the first and the second controller's copy. The first has the lower BGP Identifier.
CONTESTS = [
    (Attributes(NEXT_HOP), Attributes(NEXT_HOP, local_pref=200, as_path=(64512,))),
    (Attributes(NEXT_HOP, as_path=(64512, 64513)), Attributes(NEXT_HOP, as_path=(64512,), origin=routes.INCOMPLETE)),
    (Attributes(NEXT_HOP, origin=routes.INCOMPLETE), Attributes(NEXT_HOP, med=5)),
    (Attributes(NEXT_HOP, med=10), Attributes(NEXT_HOP, med=5)),
    (Attributes(NEXT_HOP), Attributes(NEXT_HOP)),
]


def _copy(color: int, attributes: Attributes, headend: str, period: Optional[int]) -> bytes:
    ifit = bgp.ifit(AltMark(color, period)) if period else b""
    return routes.announce(bgp.nlri(color), attributes, headend, bgp.segment_list(16009), ifit)


def _updates(color: int, headend: str) -> Iterator[tuple[bytes, bytes, bytes]]:
    """Both controllers' copies, and the second's withdrawal.

    Each contest has three colors: either copy lacks IFIT, or the second is withdrawn."""
    colors = itertools.count(color)
    for first, second in CONTESTS:
        for periods in ((10, None), (None, 20), (10, 20)):
            color = next(colors)
            withdrawal = bgp.withdraw(bgp.nlri(color)) if all(periods) else b""
            yield _copy(color, first, headend, periods[0]), _copy(color, second, headend, periods[1]), withdrawal


def run(here: Node, recording: Path) -> None:
    """Colors from 101 are for GoBGP itself, and those from 201 for our headend."""
    with new_node() as router, contextlib.ExitStack() as reflector, contextlib.ExitStack() as capture:
        connect_reflector(here, router)
        here.ip(f"address add {SECOND_CONTROLLER}/24 dev bgp0")
        dumpcap = Dumpcap(capture, here, "bgp0", recording, SNAP_LENGTH, BUFFER_MIB)
        wait_until(lambda: recording.stat().st_size, "the capture to begin")
        _, (first, second, headend) = reflector.enter_context(
            reflecting(router, recording.parent, clients=(CONTROLLER, SECOND_CONTROLLER, HEADEND)))
        streams = zip(*_updates(101, REFLECTOR), *_updates(201, HEADEND))
        markers = itertools.count(1)
        for controller, updates in zip((first, second, second), streams):
            # GoBGP takes a session's updates in order, so a marker route shows that it has dealt with the others.
            # Newer releases pass on a batch of routes in any order, so a second marker shows that the batch is out.
            for sent, color in zip((b"".join(updates), b""), markers):
                controller.send(sent + _copy(color, Attributes(NEXT_HOP), HEADEND, None))
                headend.expect(lambda message: bgp.nlri(color) in message)
        headend.send(bgp.end_of_rib())
        wait_until(lambda: dumpcap.has(bgp.end_of_rib()), "the capture to have the last message")
        capture.close()
        print(here.run("tshark", "-n", "-q", "-r", str(recording), "-z", "ifit,policies"), flush=True)
