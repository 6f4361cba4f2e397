"""ifit-check, the CI gate."""
import json
import os
import re
import subprocess
import xml.etree.ElementTree as ElementTree

import pytest


from carriers import send_alone
from harness import BUILD, LABEL_FILE, PATIENCE, SAMPLES, WITH_PLUGIN, uat
from packets import bgp, bulk, frames, headers
from packets.capture import write_frames
from packets.options import AltMark, Trace

CLEAN, FAULTY = SAMPLES / "bgp-ifit.pcapng", SAMPLES / "bgp-findings.pcapng"


def test_a_clean_capture_passes_despite_stock_errors(check):
    result = check("--fail-on", "note", CLEAN)
    assert (result.returncode, result.stderr) == (0, "")
    assert result.stdout == (f"{CLEAN}: passed: 7 frames, 5 with IFIT, 0 with a Path Segment; "
                             "0 errors, 0 warnings, 0 notes\n")


def test_one_line_a_finding_and_the_worst_capture_decides(check):
    result = check(FAULTY, CLEAN)
    lines = re.findall(rf"^{re.escape(str(FAULTY))}:(\d+): (\w+): .+ \[(.+)\]$", result.stdout, re.MULTILINE)
    assert (result.returncode, len(lines)) == (1, 11)
    assert lines[:3] == [("1", "warning", "ifit.conflict"), ("2", "warning", "ifit.duplicate"),
                         ("3", "error", "ifit.bad_length")]


@pytest.mark.parametrize("option, level, code", [(AltMark(period=0), [], 0), (AltMark(period=0), ["--fail-on=note"], 1),
                                                 (Trace(reserved=1), ["--fail-on", "error"], 0)])
def test_fail_on(check, tshark, capture, option, level, code):
    send_alone(capture, bgp.PORT, bgp.announce(bgp.ifit(option)))
    assert check(*level, tshark.path_of(capture)).returncode == code


def test_expectations(check):
    met = ["--expect", "ifit.eam.period in {30, 40}", "--expect", 'ifit.path_name == "gold"']
    assert check(*met, CLEAN).returncode == 0
    result = check(*met, "--expect", "ifit.eam.period == 99", CLEAN)
    assert result.returncode == 1 and re.findall(r"filter: (.*) \[expect\]", result.stdout) == ["ifit.eam.period == 99"]


def test_arguments_for_tshark(check):
    result = check(SAMPLES / "psid-stacks.pcapng", "--", *LABEL_FILE, "-2")
    assert result.returncode == 1 and result.stdout.count("[psid.ttl_zero]") == 1 and "occurs" not in result.stdout


def test_findings_come_while_standard_input_is_still_open(tshark):
    with subprocess.Popen([WITH_PLUGIN, BUILD / "ifit-check", "-"], env=tshark.environment, stdin=subprocess.PIPE,
                          stdout=subprocess.PIPE) as process:
        process.stdin.write(FAULTY.read_bytes() * 8)  # more than tshark reads ahead
        process.stdin.flush()
        assert process.stdout.readline().startswith(b"-:1: warning: ")
        process.communicate(timeout=PATIENCE)
    assert process.returncode == 1


def test_repeats_are_folded(check, tshark, capture):
    for serial in range(300):
        capture.add(frames.labelled((15001, 0)))
        capture.add(frames.ipv6(headers.hop_by_hop(headers.mark_option(1, reserved=serial + 1))))
    output = check(tshark.path_of(capture), "--", *uat([15001])).stdout
    assert (output.count("[psid.ttl_zero]"), output.count("[ifit.reserved]")) == (1, 101)
    assert "psid.ttl_zero occurs 300 times, last in frame 599" in output and "600 warnings" in output


@pytest.mark.heavy
def test_a_million_repeats(check, tmp_path):
    path = write_frames(tmp_path / "deep.pcapng", bulk.labelled(1_000_000))
    [finding] = json.loads(check("--json", path, "--", *uat([bulk.PSID]), "-o", "psid.msd:2").stdout)["captures"][0][
        "findings"]
    assert (finding["name"], finding["count"]) == ("psid.msd_exceeded", 1_000_000)


def test_json_and_junit_whatever_the_bytes(check, capture, tmp_path):
    controller, _ = capture.connect(bgp.PORT)
    for color in (1, 2, 2):
        controller.send(bgp.announce(bgp.policy_name(b']]><&"\\\x01\n\xff\xef\xbf\xbe\xc3\xa9'), bgp.ifit(AltMark()),
                                     to=bgp.nlri(color)))
    path = capture.write(tmp_path / os.fsdecode(b'odd "<\x01\xff.pcapng'))
    result = check("--json", "--junit", tmp_path / "junit.xml", "--expect", "ifit", "--expect", "psid", path,
                   tmp_path / "missing")
    report = json.loads(result.stdout)
    checked, missing = report["captures"]
    assert (result.returncode, report["exit_code"], checked["result"], missing["result"]) == (
        2, 2, "failed", "not checked")
    assert [(f["frame"], f["count"], f["severity"], f["name"]) for f in checked["findings"]] == [
        (2, 2, "warning", "ifit.flowmon_reused")]
    assert ']]><&"' in checked["findings"][0]["text"] and missing["problems"]
    assert [(e["filter"], e["frames"], e["met"]) for e in checked["expectations"]] == [
        ("ifit", 3, True), ("psid", 0, False)]
    suites = ElementTree.parse(tmp_path / "junit.xml").getroot()
    assert [(s.get("tests"), s.get("failures"), s.get("errors")) for s in suites] == [("4", "2", "0"), ("1", "0", "1")]
    assert ']]><&"' in suites.find(".//failure").text


@pytest.mark.parametrize("arguments, cause", [
    ([SAMPLES / "labels.csv"], "tshark failed"),
    ([SAMPLES / "psid-stacks.pcapng"], "holds IFIT or a Path Segment"),
    ([CLEAN, "--", "--disable-protocol", "ifit"], "--enable-protocol ifit"),
    ([CLEAN, "--", "--disable-heuristic", "ifit_pcep"], "--enable-heuristic ifit_pcep"),
    ([CLEAN, "--", "-o", "psid.table_file:missing.csv"], "missing.csv"),
    ([CLEAN, "--", "--no-such-option"], "no-such-option"),
    (["--expect", "ifit.no_such_field", CLEAN], "ifit.no_such_field"),
    (["--junit", "/dev/full", CLEAN], "cannot write"),
    (["--expect", " ", CLEAN], "needs a display filter"),
    (["--fail-on", "fatal", CLEAN], "note, warning or error"),
    (["--nonsense"], "--nonsense"),
    ([], "no capture"),
], ids=lambda value: value if isinstance(value, str) else "")
def test_it_cannot_check(check, arguments, cause):
    result = check(*arguments)
    assert result.returncode == 2 and cause in result.stderr


def test_a_capture_that_is_cut_short(check, tmp_path):
    (tmp_path / "cut.pcapng").write_bytes(CLEAN.read_bytes()[:-20])
    result = check(tmp_path / "cut.pcapng")
    assert result.returncode == 2 and "cut short" in result.stderr


def test_without_the_plugin_or_tshark(check, tshark, tmp_path):
    (tmp_path / "plugins").mkdir()
    result = check(CLEAN, env={**tshark.environment, "IFIT_BUILD": str(tmp_path)})
    assert result.returncode == 2 and "plugin is not loaded" in result.stderr
    result = subprocess.run([BUILD / "ifit-check", CLEAN], env={"PATH": str(tmp_path)}, capture_output=True, text=True)
    assert result.returncode == 2 and "tshark cannot be run" in result.stderr


def test_version(check):
    assert re.fullmatch(r"ifit-check \d+\.\d+\.\d+\n", check("--version").stdout)


@pytest.mark.system
@pytest.mark.skipif(os.getuid() != 0, reason="only root can become a user without a name")
def test_a_user_without_a_name_gets_no_warning(tshark):
    nameless = ["setpriv", "--reuid=54321", "--regid=54321", "--clear-groups", "--inh-caps=+dac_override",
                "--ambient-caps=+dac_override"]
    result = subprocess.run([*nameless, WITH_PLUGIN, BUILD / "ifit-check", CLEAN], env=tshark.environment,
                            capture_output=True, text=True, timeout=PATIENCE)
    assert (result.returncode, result.stderr) == (0, "")
