"""Writes the built captures and their description into the folder given."""
import inspect
import itertools
import sys
from pathlib import Path
from typing import Iterator

from packets.capture import Capture

from . import measurement, signalling, traffic

SAMPLES = [signalling.bgp_ifit, signalling.bgp_findings, signalling.pcep_ifit, signalling.pcep_findings,
           traffic.psid_nesting, traffic.psid_stacks, traffic.psid_learned, traffic.data_plane, traffic.story,
           measurement.ingress, measurement.egress, measurement.ioam_hops]

INTRODUCTION = """# Sample captures

`tools/make-captures` writes this page and the captures below. Those that real peers sent are described in
[RECORDINGS.md](RECORDINGS.md). To use the label table, add `-o psid.table_file:test-captures/labels.csv`.
"""


def describe_frames(capture: Capture) -> Iterator[str]:
    yield "| Frame | What it is |\n| --- | --- |"
    for note, run in itertools.groupby(enumerate(capture.frames, 1), lambda numbered: numbered[1].note):
        numbers = [number for number, _ in run]
        yield f"| {numbers[0]}{f'-{numbers[-1]}' if len(numbers) > 1 else ''} | {note} |"


def main(folder: Path) -> None:
    page = [INTRODUCTION]
    for sample in SAMPLES:
        capture = Capture()
        sample(capture)
        path = capture.write(folder / f"{sample.__name__.replace('_', '-')}.pcapng")
        page += [f"## {path.name}\n\n{inspect.getdoc(sample)}\n", *describe_frames(capture), ""]
    (folder / "README.md").write_text("\n".join(page))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
