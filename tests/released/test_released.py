"""What a release offered, and what users stored with it, works in this build.

Each release has a folder here, which never changes. names.json lists its names. The rest is in the form that it saved.
"""
import json
import re
import shutil
from pathlib import Path

import pytest

from harness import BUILD, LABEL_FILE, SAMPLES
from packets import frames

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/names.json"))


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    return request.param


@pytest.fixture
def names(release):
    return json.loads((release / "names.json").read_text())


def missing(released, present):
    return sorted(set(released.items()) - set(present))


def preferences(text):
    return [(name, value.strip()) for name, value in re.findall(r"^#?((?:ifit|psid)\.\w+):(.*)", text, re.MULTILINE)]


def test_every_release_is_here():
    assert [folder.name for folder in RELEASES] == ["1.0.0", "1.1.0"]


def test_fields_and_findings(tshark, names):
    rows = [line.split("\t") for line in tshark.execute("tshark", "-G", "fields").stdout.splitlines()]
    present = [(row[2], row[3]) for row in rows if row[0] == "F"]
    assert missing({**names["fields"], **dict.fromkeys(names["findings"], "FT_NONE")}, present) == []
    assert {"ifit", "psid"} <= {row[2] for row in rows if row[0] == "P"}


def test_preferences_and_their_defaults(tshark, names):
    assert missing(names["preferences"], preferences(tshark.execute("tshark", "-G", "defaultprefs").stdout)) == []


def test_heuristics(tshark, names):
    """tshark says nothing of a name that it does not know, but ifit-check names each one that is off."""
    switches = [word for name in names["heuristics"] for word in ("--disable-heuristic", name)]
    result = tshark.execute(BUILD / "ifit-check", SAMPLES / "bgp-ifit.pcapng", "--", *switches)
    assert set(re.findall(r"the heuristic (\w+) is disabled", result.stderr)) == set(names["heuristics"])


def test_tables_begin_with_their_columns(tshark, names):
    for name, columns in names["tables"].items():
        output = tshark.output(SAMPLES / "bgp-ifit.pcapng", "-q", "-z", name)
        header = next(line for line in output.splitlines() if "|" in line)
        assert [cell.strip() for cell in header.split("|")][:len(columns)] == columns


def test_flags(tshark, names):
    offered = re.findall(r"--[a-z-]+", tshark.execute(BUILD / "ifit-check", "--help").stdout)
    assert set(names["flags"]) <= set(offered)


def leaves(value, path=()):
    """The dotted key and the type of each value in a JSON document."""
    if isinstance(value, dict):
        return [leaf for key, member in value.items() for leaf in leaves(member, (*path, key))]
    if isinstance(value, list):
        return [leaf for member in value for leaf in leaves(member, path)]
    return [(".".join(path), type(value).__name__)]


def test_json_keys(tshark, names, tmp_path):
    samples = ("bgp-findings", "story", "linux-ecmp", "ioam-hops", "psid-learned", "psid-stacks", "data-plane")
    result = tshark.execute(BUILD / "ifit-check", "--json", "--expect", "ifit", "--require", "100:altmark",
                            *(SAMPLES / f"{name}.pcapng" for name in samples), tmp_path / "missing", "--", *LABEL_FILE)
    assert missing(names["json"], leaves(json.loads(result.stdout))) == []


@pytest.fixture
def with_stored_profile(tshark, release, tmp_path):
    shutil.copytree(release / "profile", tmp_path / "profiles/Stored")

    def run(*arguments):
        result = tshark.execute("tshark", *arguments, "-C", "Stored", cwd=release,
                                env={**tshark.environment, "WIRESHARK_CONFIG_DIR": str(tmp_path)})
        errors = [line for line in result.stderr.splitlines() if not re.search("read as a list|are not used", line)]
        assert (result.returncode, errors) == (0, [])
        return result.stdout
    return run


def test_stored_preferences(release, with_stored_profile):
    stored = dict(preferences((release / "profile/preferences").read_text()))
    assert len(stored) >= 9 and missing(stored, preferences(with_stored_profile("-G", "currentprefs"))) == []


def test_stored_label_table_and_file(tshark, capture, with_stored_profile):
    rows = {15001: ["gold", "15101", "pair-1", "1"], 15005: ["Zürich", "", "pair-1", "2"],
            24: ["two labels", "", "", ""], 500: ["two labels", "", "", ""],
            16101: ["silver", "16102", "pair-2", "2"], 16250: ["west, old", "", "", ""]}
    for label in rows:
        capture.add(frames.labelled(16009, label))
    fields = [word for name in ("name", "reverse_label", "group", "role") for word in ("-e", f"psid.{name}")]
    output = with_stored_profile("-r", tshark.path_of(capture), "-T", "fields", *fields)
    assert [line.split("\t") for line in output.splitlines()] == list(rows.values())


def test_stored_columns_colours_and_buttons(release, capture, tshark, with_stored_profile):
    capture.add(frames.labelled(16009, (15001, 0)))
    path = tshark.path_of(capture)
    assert re.search(r"UDP +gold ", with_stored_profile("-r", path))
    assert with_stored_profile("-r", path, "--color", "-T", "fields", "-e", "frame.coloring_rule.name") == (
        "IFIT or PSID warning\n")
    buttons = re.findall(r'^"TRUE",".*?","(.*?)"', (release / "profile/dfilter_buttons").read_text(), re.MULTILINE)
    assert len(with_stored_profile("-r", path, "-Y", " || ".join(f"({text})" for text in buttons)).splitlines()) == 1
