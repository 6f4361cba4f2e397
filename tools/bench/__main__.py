"""Prints the tables of docs/performance.md."""
import functools
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Iterator

from packets import bulk
from packets.capture import Frame

from .runner import REPEATS, Runner, Work, least

WARM_UP, COUNTED = 300, 6000  # frames under callgrind
SMALL, LARGE, LONG = 30_000, 300_000, 3_000_000  # frames in timed runs
MEGABYTE = 1e6

# It matches nothing, and stock tshark knows it too.
FILTER = ("-Y", "ip.ttl == 0")
DISABLED = ("--disable-protocol", "ifit", "--disable-protocol", "psid")


def new_policies(count: int) -> Iterator[Frame]:
    return bulk.policies(count, paths=count)


def label_file(folder: Path, rows: int) -> tuple[str, ...]:
    path = folder / f"labels-{rows}.csv"
    labels = [bulk.PSID, *range(100_000, 100_000 + rows - 1)]
    path.write_text("label,name,last_sid\n" + "".join(f"{label},path-{label},16009\n" for label in labels))
    return "-o", f"psid.table_file:{path}"


def workloads(folder: Path) -> list[Work]:
    return [
        Work("Unrelated traffic, `tshark -r`", bulk.unrelated, ()),
        Work("Unrelated traffic, `-Y`", bulk.unrelated, FILTER),
        Work("Unrelated traffic, `tshark -r`, both protocols disabled", bulk.unrelated, (), DISABLED),
        Work("Four labels with a PSID, `-Y`, 10 rows", bulk.labelled, FILTER, label_file(folder, 10), "psid.name"),
        Work("Four labels with a PSID, `-Y`, 100,000 rows", bulk.labelled, FILTER, label_file(folder, 100_000),
             "psid.name"),
        Work("A marked IPv6 packet, `-Y`", bulk.marked, FILTER, proof="ifit.mark.batch"),
        Work("A flow at three points, `-Y` and `ifit,flows`", bulk.at_three_points, FILTER, ("-z", "ifit,flows"),
             "ifit.mark.point", interfaces=3),
        Work("A new IFIT policy, `-Y`", new_policies, FILTER, proof="ifit.change == 1"),
        Work("A new policy without IFIT, `-Y`", bulk.plain_policies, FILTER),
        Work("One of 1,000 candidate paths of a policy, `-Y`", bulk.candidate_paths, FILTER, proof="ifit.change == 1"),
    ]


def print_row(*cells: str) -> None:
    print("|", " | ".join(cells), "|", flush=True)


def print_header(*cells: str) -> None:
    print()
    print_row(*cells)
    print_row("---", *["---:"] * (len(cells) - 1))


def instructions_a_frame(runner: Runner, work: Work, plugin: bool) -> float:
    """A short run stands for start-up."""
    return (runner.instructions(work, WARM_UP + COUNTED, plugin) - runner.instructions(work, WARM_UP, plugin)) / COUNTED


def count_instructions(runner: Runner, works: list[Work]) -> None:
    print_header("Every frame is", "Stock instructions", "With the plugin", "Ratio")
    for work in works:
        runner.capture(work, WARM_UP + COUNTED)
        with ThreadPoolExecutor() as pool:
            stock, ours = pool.map(functools.partial(instructions_a_frame, runner, work), (False, True))
        print_row(work.name, f"{stock:,.0f}", f"{ours:,.0f}", f"{ours / stock:.3f}")


def measure_scaling(runner: Runner, works: list[Work]) -> None:
    print_header(f"{LARGE:,} frames of", "Stock s", "Plugin s", "Ratio", "Stock MB", "Plugin MB",
                 "Bytes kept a frame", f"Time and memory against {SMALL:,} frames")
    for work in works:
        stock_small, small = runner.compare(work, SMALL)
        stock, ours = runner.compare(work, LARGE)
        kept = (ours.peak_bytes - small.peak_bytes - (stock.peak_bytes - stock_small.peak_bytes)) / (LARGE - SMALL)
        print_row(work.name, f"{stock.seconds:.2f}", f"{ours.seconds:.2f}", f"{ours.seconds / stock.seconds:.2f}",
                  f"{stock.peak_bytes / MEGABYTE:.0f}", f"{ours.peak_bytes / MEGABYTE:.0f}", str(round(kept)),
                  f"{ours.seconds / small.seconds:.1f}x, {ours.peak_bytes / small.peak_bytes:.1f}x")


def measure_long_run(runner: Runner, works: list[Work]) -> None:
    print_header(f"{LONG:,} frames of", "Plugin s", "Plugin MB", f"Time against {LARGE:,} frames")
    for work in (work for work in works if work.interfaces > 1):
        large = least([runner.usage(work, LARGE, True) for _ in range(REPEATS)])
        long = runner.usage(work, LONG, True)
        print_row(work.name, f"{long.seconds:.1f}", f"{long.peak_bytes / MEGABYTE:.0f}",
                  f"{long.seconds / large.seconds:.1f}x")


def main(words: list[str]) -> None:
    parts = {"instructions": count_instructions, "scaling": measure_scaling, "long": measure_long_run}
    chosen = [word for word in words if word in parts]
    names = [word for word in words if word not in parts]
    with tempfile.TemporaryDirectory() as folder:
        runner = Runner(Path(folder))
        works = [work for work in workloads(Path(folder)) if all(name in work.name for name in names)]
        if not works:
            raise SystemExit("usage: tools/benchmark [instructions] [scaling] [long] [WORD OF A ROW'S NAME]")
        for work in works:
            runner.prove(work, WARM_UP)
        for name in chosen or parts:
            parts[name](runner, works)


if __name__ == "__main__":
    main(sys.argv[1:])
