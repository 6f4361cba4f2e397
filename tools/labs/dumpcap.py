"""A capture on one interface that can be stalled, and that says what it dropped."""
import contextlib
import re
import signal
from pathlib import Path

from .network import LabError, Node, running, wait_until


class Dumpcap:
    def __init__(self, stack: contextlib.ExitStack, node: Node, interface: str, file: Path, snap_length: int,
                 buffer_mib: int) -> None:
        self.file = file
        self.log = file.with_suffix(".log")
        self.log.unlink(missing_ok=True)
        # To its standard output, dumpcap writes each packet as soon as it has it.
        command = node.command("dumpcap", "-q", "-i", interface, "-s", str(snap_length), "-B", str(buffer_mib),
                               "-w", "-")
        with file.open("wb") as output:
            self.process = stack.enter_context(running(command, self.log, output.fileno()))
        stack.callback(self.resume)

    def has(self, octets: bytes) -> bool:
        if self.process.poll() is not None:
            raise LabError(f"the capture to {self.file.name} has ended")
        return octets in self.file.read_bytes()

    def stall(self) -> None:
        self.process.send_signal(signal.SIGSTOP)
        wait_until(lambda: "(stopped)" in Path(f"/proc/{self.process.pid}/status").read_text(), "dumpcap to stall")

    def resume(self) -> None:
        self.process.send_signal(signal.SIGCONT)

    def dropped(self) -> int:
        """It is known once the capture has ended."""
        counts = re.search(r"received/dropped on interface .*: \d+/(\d+)", self.log.read_text())
        if not counts:
            raise LabError(f"the capture to {self.file.name} ended without statistics")
        return int(counts[1])
