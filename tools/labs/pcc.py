"""Our PCE asks FRR's pathd, a PCC that does not know IFIT, to turn it on."""
import contextlib
import grp
import os
import pwd
import socket
from pathlib import Path
from typing import Iterator

from packets import pcep
from packets.options import AltMark, Trace

from .network import PATIENCE, Node, link, new_node, running, wait_until
from .stream import MessageStream
from .watch import watching

PCE, PCC = "192.0.2.1", "192.0.2.3"
DAEMONS = Path("/usr/lib/frr")
SRP_ID = 1

# pathd connects only once zebra has both kinds of router id.
ZEBRA_CONFIGURATION = f"""
ip router-id {PCC}
ipv6 router-id 2001:db8::3
"""

# With an affinity, its reports have an LSPA object.
DYNAMIC_CANDIDATE = """
   candidate-path preference 100 name dyn dynamic
    affinity include-any 0x00000001
   exit
"""
PATHD_CONFIGURATION = f"""
segment-routing
 traffic-eng
  segment-list direct
   index 10 mpls label 16009
  exit
  policy color 100 endpoint 192.0.2.9
   name gold
   {{candidates}}
  exit
  pcep
   pce lab
    address ip {PCE}
    source-address ip {PCC}
   exit
   pcc
    peer lab
   exit
  exit
 exit
exit
"""


def _daemon(router: Node, folder: Path, name: str, configuration: str, *extra: str) -> list[str]:
    (folder / f"{name}.conf").write_text(configuration)
    return router.command(str(DAEMONS / name), "-f", str(folder / f"{name}.conf"), "-i", str(folder / f"{name}.pid"),
                          "-z", str(folder / "zserv"), "--vty_socket", str(folder), "-P", "0", "--log", "stdout",
                          "-u", pwd.getpwuid(os.getuid()).pw_name, "-g", grp.getgrgid(os.getgid()).gr_name, *extra)


def _first_object(message: bytes, wanted_class: int) -> bytes:
    return next((body for object_class, body in pcep.objects_of(message) if object_class == wanted_class), bytes(8))


def reported_lsp(message: bytes) -> int:
    return int.from_bytes(_first_object(message, pcep.LSP_CLASS)[:4], "big") >> 12 if message[1] == pcep.REPORT else 0


def _converse(pce: MessageStream) -> None:
    request = pce.expect(lambda message: message[1] == pcep.REQUEST)
    pce.send(pcep.message(pcep.REPLY, pcep.pcep_object(pcep.RP_CLASS, _first_object(request, pcep.RP_CLASS)),
                          pcep.ero(16003, 16009)))
    plsp_id = reported_lsp(pce.expect(lambda message: reported_lsp(message) != 0))
    pce.send(pcep.update(SRP_ID, plsp_id, pcep.ifit(Trace(), AltMark())))
    pce.expect(lambda message: int.from_bytes(_first_object(message, pcep.SRP_CLASS)[4:8], "big") == SRP_ID)


@contextlib.contextmanager
def serving(here: Node, recording: Path, candidates: str, table: str) -> Iterator[tuple[Node, MessageStream]]:
    """FRR with a policy of those candidate paths, and our PCE's session with it."""
    folder = recording.parent
    with new_node() as router:
        link((here, "pcep0", [f"{PCE}/24"]), (router, "eth0", [f"{PCC}/24", "2001:db8::3/64"]))
        with socket.create_server((PCE, pcep.PORT)) as listener, \
                running(_daemon(router, folder, "zebra", ZEBRA_CONFIGURATION), folder / "zebra.log"):
            listener.settimeout(PATIENCE)
            wait_until((folder / "zserv").exists, "zebra")
            pathd = _daemon(router, folder, "pathd", PATHD_CONFIGURATION.format(candidates=candidates), "-M",
                            "pathd_pcep")
            with watching(here, ["pcep0"], "tcp", table, recording), running(pathd, folder / "pathd.log") as process:
                pce = MessageStream(listener.accept()[0], pcep.HEADER_SIZE, 2)
                pce.send(pcep.open_message(pcep.setup_types(pcep.sr_capability(0)), pcep.capability()))
                pce.expect(lambda message: message[1] == pcep.OPEN)
                pce.send(pcep.keepalive())
                yield router, pce
                process.kill()  # or it would remove its LSPs as it stops


def run(here: Node, recording: Path) -> None:
    with serving(here, recording, DYNAMIC_CANDIDATE, "ifit,paths") as (_, pce):
        _converse(pce)
