"""The manual, the samples and the profile say what the plugin does."""
import re
import shlex
import shutil
import subprocess

import pytest

from harness import BUILD, LABEL_FILE, PROJECT, SAMPLES

pytestmark = pytest.mark.system

PAGES = sorted([*PROJECT.glob("*.md"), *PROJECT.glob("docs/*.md"), *SAMPLES.glob("*.md")])
OURS = ("ifit.", "psid.")


def rows_of(page):
    """The table rows that begin with a name of ours, as lists of cells."""
    lines = (PROJECT / "docs" / page).read_text().splitlines()
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in lines if re.match(r"\| `(ifit|psid)\.", line)]


def quoted(cell):
    return re.findall(r"`([^`]+)`", cell)


def report(tshark, name):
    return tshark.execute("tshark", "-G", name).stdout.splitlines()


def test_every_field_and_finding_is_listed(tshark):
    listed = {name for row in rows_of("findings.md") for name in quoted(row[0])}
    for names, meaning in (row for row in rows_of("fields.md") if len(row) == 2):
        bits = [word for word in quoted(meaning) if word.startswith(".")]
        listed |= {name + bit for name in quoted(names) for bit in ("", *bits)}
    registered = [line.split("\t") for line in report(tshark, "fields")]
    assert listed == {cells[2] for cells in registered if cells[0] == "F" and cells[2].startswith(OURS)}


def test_every_preference_is_listed_with_its_default(tshark):
    listed = {quoted(row[0])[0]: row[1] for row in rows_of("fields.md") if len(row) == 3}
    settings = [line.lstrip("#").partition(":") for line in report(tshark, "defaultprefs")]
    assert listed == {name: value.strip() for name, _, value in settings if name.startswith(OURS)}


def test_findings_have_the_severity_listed(tshark):
    listed = {(row[1], name) for row in rows_of("findings.md") for name in quoted(row[0])}
    output = "".join(tshark.output(path, *LABEL_FILE, "-T", "fields", "-e", "ifit.finding", "-e", "psid.finding")
                     for path in SAMPLES.glob("*.pcapng"))
    raised = set(re.findall(r"(note|warning|error): .*? \[((?:ifit|psid)\.[a-z_.]+)\]", output))
    assert len(raised) > 20 and raised <= listed


EXAMPLES = [example for page in PAGES for example in re.findall(r"```console\n\$ (.*?)\n(.*?)```", page.read_text(),
                                                                re.DOTALL)]


@pytest.mark.parametrize("command, shown", EXAMPLES, ids=[command for command, _ in EXAMPLES])
def test_examples_show_real_output(tshark, tmp_path, command, shown):
    """In a folder of its own, for the files that it writes. A line that ends in "..." is cut short in the manual."""
    (tmp_path / "test-captures").symlink_to(SAMPLES)
    script = command.replace("ifit-check", shlex.quote(str(BUILD / "ifit-check"))).replace("tools/run", "tshark")
    printed = [" ".join(line.split()) for line in tshark.execute("sh", "-c", script, cwd=tmp_path).stdout.splitlines()]
    missing = [line for line in (" ".join(line.split()) for line in shown.splitlines()) if line not in printed
               and not (line.endswith(" ...") and any(each.startswith(line[:-4]) for each in printed))]
    assert shown and missing == []


def test_the_man_page_has_every_flag(check):
    page = (PROJECT / "tools/ifit-check/ifit-check.1").read_text().replace("\\-", "-")
    flags = re.findall(r"^  (--[a-z-]+)", check("--help").stdout, re.MULTILINE)
    assert "--merge" in flags and [flag for flag in flags if flag not in page] == []


@pytest.mark.parametrize("name", ["ifit,policies", "ifit,paths", "ifit,flows", "ifit,hops", "ifit,batches", "ifit,ioam",
                                  "psid,paths"])
def test_every_column_is_explained(tshark, name):
    explained = {title for line in (PROJECT / "docs/tables.md").read_text().splitlines() if line.startswith("| ")
                 for title in line.split("|")[1].strip().split(", ")}
    header = next(line for line in tshark.output(SAMPLES / "story.pcapng", "-q", "-z", name).splitlines()
                  if "|" in line)
    assert {title.strip() for title in header.split("|")[:-1]} - explained == set()


@pytest.mark.parametrize("page", PAGES, ids=[str(page.relative_to(PROJECT)) for page in PAGES])
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_samples_are_what_the_builder_writes(tmp_path):
    subprocess.run([PROJECT / "tools/make-captures", tmp_path], check=True)
    built = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    assert "story.pcapng" in built and built == {name: (SAMPLES / name).read_bytes() for name in built}


@pytest.fixture
def with_profile(tshark, tmp_path):
    shutil.copytree(PROJECT / "profiles", tmp_path / "profiles")

    def run(sample, *arguments):
        result = tshark.execute("tshark", "-C", "IFIT", "-r", SAMPLES / sample, *LABEL_FILE, *arguments,
                                env={**tshark.environment, "WIRESHARK_CONFIG_DIR": str(tmp_path)})
        assert (result.returncode, result.stderr) == (0, "")
        return result.stdout.splitlines()
    return run


def test_the_profile_has_columns_and_colours(with_profile):
    assert re.search(r"BGP +color 100 .* Trace\(ns 123\) \+ AltMark\(flow 4660, 10 s\) enabled UPDATE",
                     with_profile("bgp-ifit.pcapng")[2])
    assert re.search(r"192.0.2.1 +warning: Pre-allocated and Incremental", with_profile("bgp-findings.pcapng")[0])
    assert with_profile("bgp-findings.pcapng", "--color", "-T", "fields", "-e", "frame.coloring_rule.name")[:3] == [
        "IFIT or PSID warning", "IFIT or PSID warning", "IFIT or PSID error"]


def filter_of(button):
    [expression] = re.findall(rf'"{button}","(.*?)"', (PROJECT / "profiles/IFIT/dfilter_buttons").read_text())
    return expression


@pytest.mark.parametrize("button, sample, frames", [
    ("Signalling", "story.pcapng", [1, 2, 98, 99]),
    ("Changes", "bgp-ifit.pcapng", [3, 4, 5, 6, 7]),
    ("Findings", "frr-pcc.pcapng", [17, 19]),
    ("Path Segments", "psid-nesting.pcapng", [1, 2, 3, 4]),
])
def test_the_profiles_buttons(with_profile, button, sample, frames):
    assert list(map(int, with_profile(sample, "-Y", filter_of(button), "-T", "fields", "-e", "frame.number"))) == frames


def test_the_lost_button(with_profile):
    assert len(with_profile("linux-ioam-transit.pcapng", "-2", "-Y", filter_of("Lost"))) == 8
