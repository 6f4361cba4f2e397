"""FRR's pathd loses the preferred candidate path of a policy, and reports that the other has taken over."""
from pathlib import Path

from packets import pcep

from .network import Node
from .pcc import reported_lsp, serving

CANDIDATES = """
   candidate-path preference 200 name main explicit segment-list direct
   candidate-path preference 100 name spare explicit segment-list direct
"""


def run(here: Node, recording: Path) -> None:
    with serving(here, recording, CANDIDATES, "ifit,policies") as (router, pce):
        pce.expect(lambda message: message[1] == pcep.REPORT and not reported_lsp(message))
        commands = ["configure", "segment-routing", "traffic-eng", "policy color 100 endpoint 192.0.2.9",
                    "no candidate-path preference 200"]
        router.run("vtysh", "--vty_socket", str(recording.parent), "--config_dir", str(recording.parent),
                   *(word for command in commands for word in ("-c", command)))
        pce.expect(lambda message: reported_lsp(message) != 0 and b"main" in message and _is_removal(message))


def _is_removal(report: bytes) -> bool:
    return any(kind == pcep.LSP_CLASS and body[3] & pcep.LSP_REMOVE for kind, body in pcep.objects_of(report))
