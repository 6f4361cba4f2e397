"""A live tshark that prints findings as they happen, and a recording of the same packets."""
import contextlib
import os
import subprocess
import threading
import time
from pathlib import Path
from typing import IO, Iterator

from .network import Node, running, wait_until

# dumpcap hands packets on in batches, well within this many seconds.
SETTLING_TIME = 2.0


def _print_frames(lines: IO[bytes], display: bool) -> None:
    """Frames as lines of number, Info and findings; then tshark's table as it is."""
    for line in lines:
        number, *fields = line.decode().rstrip("\n").split("\t")
        if not fields:
            print(number, flush=True)
        elif display or fields[1]:
            print(f"{number:>4}  {fields[0]}", *filter(None, fields[1].split("|")), sep="\n        ", flush=True)


def _size(folder: Path) -> int:
    return sum(path.stat().st_size for path in folder.glob("*.pcapng"))


def _settle(folder: Path) -> None:
    size = -1
    while size != _size(folder):
        size = _size(folder)
        time.sleep(SETTLING_TIME)


@contextlib.contextmanager
def watching(node: Node, interfaces: list[str], packets: str, table: str, recording: Path,
             every_frame: bool = True) -> Iterator[None]:
    """PACKETS is a capture filter, and TABLE is printed at the end."""
    folder = recording.parent
    spool = folder / "spool"
    spool.mkdir()
    source = ["-f", packets, *(word for name in interfaces for word in ("-i", name))]
    live = node.command("tshark", *source, "-l", "-n", "-Y", "ifit", "-z", table, "-T", "fields", "-E", "aggregator=|",
                        "-e", "frame.number", "-e", "_ws.col.Info", "-e", "ifit.finding")
    with running(node.command("dumpcap", *source, "-q", "-w", str(recording)), folder / "dumpcap.log"), \
            running(live, folder / "tshark.log", subprocess.PIPE, {**os.environ, "TMPDIR": str(spool)}) as tshark:
        printer = threading.Thread(target=_print_frames, args=(tshark.stdout, every_frame))
        printer.start()
        wait_until(lambda: _size(folder) and _size(spool), "the capture to begin")
        yield
        _settle(spool)
    printer.join()
