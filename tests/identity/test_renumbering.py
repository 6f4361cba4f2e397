"""What the plugin says of a thing depends neither on its number, nor on what else is in the capture."""
import os
import re
from collections import Counter

import pytest
from hypothesis import HealthCheck, Phase, given, settings, strategies as st

import numbering
from harness import parse_tables
from packets.capture import Capture
from scenario import INTERFACES, Scenario

pytestmark = pytest.mark.heavy

TABLES = ["ifit,policies", "ifit,paths", "ifit,flows", "ifit,hops", "ifit,batches", "ifit,ioam", "psid,paths"]
FIELDS = ["ifit.finding", "psid.finding", "ifit.state", "ifit.change", "ifit.path", "ifit.signalled_in",
          "ifit.request_in", "ifit.report_in", "ifit.error_in", "ifit.flowmon_reused_in", "ifit.mark.delay",
          "ifit.mark.lost", "ifit.ioam.route", "psid.name", "psid.delay", "psid.lost", "psid.fec.request_in"]
INTERFACE_NAMES = [f"port-{letter}" for letter in "abcdefghij"[:2 * (1 + INTERFACES)]]

# Hypothesis begins with its smallest inputs, and each run of tshark is costly. So it chooses only the seed of a large
# scenario. One seed is no simpler than another, so nothing is shrunk.
few = settings(max_examples=int(os.environ.get("IFIT_EXAMPLES", 3)), derandomize=True, deadline=None, database=None,
               suppress_health_check=list(HealthCheck), phases=[Phase.generate])
seeds = st.integers(0, 2**32)


def results(tshark, frames):
    """A line for each row of each table, and for each of FIELDS in each frame.

    A frame is named after its interface and time, which stay the same when other frames come between."""
    def frame_name(number):
        frame = frames[int(number) - 1]
        return f"{INTERFACE_NAMES[frame.interface]}@{round(frame.time * 1000)}ms"

    def cell(name, value):
        if name.endswith(("_in", " frame")):
            return f"{name}: " + re.sub(r"\d+", lambda match: frame_name(match[0]), str(value))
        return f"{name}: " + re.sub(r"(?<=[Ff]rame )\d+", lambda match: frame_name(match[0]), str(value))

    output = tshark.output(Capture(frames, names=INTERFACE_NAMES), "-2", "-T", "fields",
                           *(word for name in FIELDS for word in ("-e", name)),
                           *(word for name in TABLES for word in ("-z", name)))
    tables = parse_tables(output)
    assert len(tables) == len(TABLES) and all(tables.values()), "the scenario leaves a table empty"
    lines = [title + " | ".join(cell(*item) for item in row.items() if item[0] != "Order")
             for (title, _), rows in tables.items() for row in rows]
    for number, values in enumerate(output.splitlines()[:len(frames)], 1):
        lines += [f"{frame_name(number)} {cell(*item)}" for item in zip(FIELDS, values.split("\t")) if item[1]]
    return lines


def assert_same(lines, expected):
    missing, extra = Counter(expected) - Counter(lines), Counter(lines) - Counter(expected)
    assert not missing and not extra, "\n".join([
        f"{missing.total()} lines are missing, and {extra.total()} are extra",
        *(f"- {line}" for line in list(missing)[:10]), *(f"+ {line}" for line in list(extra)[:10])])


@few
@given(seeds)
def test_renumbering_changes_nothing_but_the_numbers(tshark, seed):
    def named_results(numbers):
        return [numbers.with_names(line) for line in results(tshark, Scenario(seed, numbers.value).capture.frames)]

    expected = named_results(numbering.scattered(seed))
    for numbers in (numbering.neighbouring(), numbering.neighbouring_prefixes(), numbering.far_apart()):
        assert_same(named_results(numbers), expected)


@few
@given(seeds)
def test_unrelated_captures_give_the_union_of_their_results(tshark, seed):
    numbers = numbering.neighbouring()
    first, second = (Scenario(seed + which, numbers.half(which), which * (1 + INTERFACES)).capture.frames
                     for which in (0, 1))
    assert_same(results(tshark, sorted(first + second, key=lambda frame: frame.time)),
                results(tshark, first) + results(tshark, second))
