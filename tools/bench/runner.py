"""Runs tshark with or without the plugin, and measures it."""
import os
import re
import shutil
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Callable, Iterator

from packets import bulk
from packets.capture import Frame, write_frames

WITH_PLUGIN = Path(__file__).resolve().parent.parent / "with-plugin"
REPEATS = 5


@dataclass(frozen=True)
class Work:
    name: str
    frames: Callable[[int], Iterator[Frame]]
    arguments: tuple[str, ...]
    options: tuple[str, ...] = ()  # those that only the plugin understands
    proof: str = ""  # a filter that matches every frame if the plugin is at work
    interfaces: int = 1


@dataclass(frozen=True)
class Usage:
    seconds: float
    peak_bytes: int


def least(runs: list[Usage]) -> Usage:
    return Usage(min(run.seconds for run in runs), min(run.peak_bytes for run in runs))


class Runner:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.builds = {True: Path(os.environ["IFIT_BUILD"]), False: folder / "stock"}
        shutil.copytree(self.builds[True] / "plugins", self.builds[False] / "plugins", symlinks=True,
                        ignore=shutil.ignore_patterns("ifit.so"))

    def capture(self, work: Work, count: int) -> Path:
        path = self.folder / f"{work.frames.__name__}-{count}.pcapng"
        return path if path.exists() else write_frames(path, work.frames(count), work.interfaces)

    def _run(self, tool: list[str], work: Work, count: int, plugin: bool) -> str:
        """Returns what the tool prints."""
        command = ["tshark", "-n", "-r", str(self.capture(work, count)), *bulk.TSHARK_OPTIONS, *work.arguments]
        return subprocess.run([WITH_PLUGIN, *tool, *command, *(work.options if plugin else ())], check=True, text=True,
                              env=self._environment(plugin), stdout=subprocess.DEVNULL, stderr=subprocess.PIPE).stderr

    def _environment(self, plugin: bool) -> dict[str, str]:
        return {"PATH": os.environ["PATH"], "HOME": str(self.folder), "IFIT_BUILD": str(self.builds[plugin])}

    def prove(self, work: Work, count: int) -> None:
        """A benchmark of a plugin that does nothing would look very good."""
        matched = subprocess.check_output([WITH_PLUGIN, "tshark", "-r", self.capture(work, count), *work.options,
                                           "-Y", work.proof or "!ifit && !psid"], env=self._environment(True))
        if sum(line.split()[0].isdigit() and b"|" not in line for line in matched.splitlines() if line) != count:
            raise SystemExit(f"benchmark: the plugin does not see \"{work.name}\" as it should")

    def instructions(self, work: Work, count: int, plugin: bool) -> int:
        with tempfile.TemporaryDirectory(dir=self.folder) as scratch:
            tool = ["valgrind", "--tool=callgrind", "--vgdb=no", f"--callgrind-out-file={scratch}/profile"]
            return int(re.findall(r"Collected : (\d+)", self._run(tool, work, count, plugin))[0])

    def usage(self, work: Work, count: int, plugin: bool) -> Usage:
        seconds, kib = self._run(["time", "-f", "%e %M"], work, count, plugin).split()[-2:]
        return Usage(float(seconds), 1024 * int(kib))

    def compare(self, work: Work, count: int) -> tuple[Usage, Usage]:
        """Stock tshark's usage and ours. They take turns, so that a busy minute of the machine slows both."""
        turns = [(self.usage(work, count, False), self.usage(work, count, True)) for _ in range(REPEATS)]
        return least([stock for stock, _ in turns]), least([ours for _, ours in turns])
