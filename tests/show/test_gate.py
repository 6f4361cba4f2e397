"""ifit-check's requirements, limits and tables: it passes only what the capture proves."""
import csv
import json
import os
import pty
import subprocess
import xml.etree.ElementTree as ElementTree

import pytest

from carriers import bgp_session, pcep_session
from harness import BUILD, PROJECT, SAMPLES, WITH_PLUGIN, pick
from packets import bgp, bulk, frames, headers, pcep
from packets.capture import Capture, write_frames
from packets.network import Network, Point
from packets.options import AltMark, E2e, Trace

FORK = ("--merge", SAMPLES / "ingress.pcapng", SAMPLES / "egress.pcapng")
MISMATCH = "ifit.mark.period_mismatch"


@pytest.fixture(scope="module")
def policies(tshark):
    capture = Capture()
    controller, _ = bgp_session(capture)
    controller.send(bgp.announce(bgp.policy_name("a:b"), bgp.ifit(Trace(), E2e()), to=bgp.nlri(1, "2001:db8::9")))
    controller.send(bgp.announce(to=bgp.nlri(1)))
    controller.send(bgp.announce(bgp.ifit(AltMark(2)), to=bgp.nlri(2)) + bgp.announce(bgp.ifit(AltMark(3)),
                                                                                      to=bgp.nlri(3)))
    controller.send(bgp.announce(to=bgp.nlri(2)))
    for color, comes_back in ((4, False), (5, True)):
        closed, _ = bgp_session(capture, f"192.0.2.{10 + color}")
        closed.send(bgp.announce(bgp.ifit(AltMark(color)), to=bgp.nlri(color)))
        closed.send(bgp.cease())
        if comes_back:
            bgp_session(capture, closed.address)
    pcep_session(capture)[1].send(pcep.message(pcep.REPORT, pcep.lsp(1, pcep.symbolic_name("down"), state=pcep.DOWN),
                                               pcep.ero(16009), pcep.lspa(pcep.ifit(AltMark(6)))))
    pcep_session(capture, None, None, "192.0.2.7")[0].send(pcep.message(
        pcep.UPDATE, pcep.srp(1), pcep.lsp(1, pcep.symbolic_name("midway")), pcep.lspa(pcep.ifit(E2e()))))
    return tshark.path_of(capture)


@pytest.mark.parametrize("demand, code", [
    ("1@2001:DB8:0::9:trace+e2e", 0), ("a:b:e2e", 0), ("1:trace", 1), ("1@192.0.2.9:none", 0), ("a:b:dex", 1),
    ("2:altmark", 1), ("2:none", 0), ("3:altmark", 0), ("3:none", 1), ("4:altmark", 0), ("5:altmark", 1),
    ("down:altmark", 1), ("midway:e2e", 2), ("midway:trace", 2), ("99:none", 1)])
def test_require(check, policies, demand, code):
    assert check("--require", demand, policies).returncode == code


def test_a_policy_without_ifit_fails_a_requirement(check, tshark, capture):
    capture.connect(bgp.PORT)[0].send(bgp.announce())
    result = check("--require", "100:altmark", tshark.path_of(capture))
    assert result.returncode == 1 and "not requested" in result.stdout


def test_require_traffic_wants_each_method(check, tshark, capture):
    capture.connect(bgp.PORT)[0].send(bgp.announce(bgp.segment_list(frames.DESTINATION), bgp.ifit(Trace(), AltMark())))
    for option, code in ((headers.mark_option(4660), 1), (headers.ioam_trace(), 0)):
        capture.add(frames.ipv6(headers.hop_by_hop(option)))
        assert check("--require-traffic", tshark.path_of(capture)).returncode == code


@pytest.mark.parametrize("egress, limit, code", [
    (Point("out"), "--max-loss=5", 0), (Point("out"), "--max-loss=4.9", 1),
    (Point("out", start=0.9), "--max-loss=5", 0), (Point("out", start=1.5), "--max-loss=5", 2),
    (Point("out", start=4), "--max-loss=5", 2), (Point("out", start=4), "--max-loss=20%", 0),
    (None, "--max-loss=100", 2),
    (Point("out"), "--max-delay=2", 0), (Point("out"), "--max-delay=1.9", 1),
    (Point("out", clock=-1), "--max-delay=9", 2)])
def test_limits(check, tmp_path, egress, limit, code):
    """20 of 400 packets are lost."""
    network = Network([[Point("in")], *([[egress]] if egress else [])], loss=0, jitter=0, outage=(10, 10.99))
    (tmp_path / "flow.pcapng").write_bytes(network.capture(network.run()))
    result = check(limit, "--junit", tmp_path / "junit.xml", tmp_path / "flow.pcapng")
    case = ElementTree.parse(tmp_path / "junit.xml").findall(".//testcase")[-1]
    assert (result.returncode, case.get("name"), case[0].tag) == (
        code, limit[2:].replace("=", " "), ["system-out", "failure", "error"][code])
    assert ("not proved" in result.stderr) == (code == 2)


def two_points(tshark, delays):
    """A timed packet for each delay in microseconds, which is None for one that is lost."""
    capture = Capture(names=["in", "out"])
    for serial, delay in enumerate(delays):
        packet = frames.ipv6(headers.hop_by_hop(headers.mark_option(77, 0, True)), serial=serial)
        capture.add(packet, at=serial)
        if delay is not None:
            capture.add(packet, at=serial + delay / 1e6, interface=1)
    return tshark.path_of(capture)


@pytest.mark.parametrize("delays, limit, reason", [
    ([10, 10, 10, 11, 11], "--max-delay=0.0101", "a mean delay of 0.0104 ms"),
    ([10, 10, 10, 11, 11], "--max-delay=0.0104", None),
    ([10, 10, 11, 11, 11], "--max-delay=0.0107", None),
    ([10, 10, 11], "--max-delay=0.010333", "a mean delay of 0.0103333 ms"),
    ([2000, 2000], "--max-delay=1.5", "a mean delay of 2.000 ms"),
    ([10, None, 10], "--max-loss=33.33", "1 of 3 packets (33.333%)"),
    ([10, None, 10], "--max-loss=33.34", None),
    ([10, None, 10], "--max-loss=0", "1 of 3 packets (33.3%)"),
    ([10] * 62 + [None] * 7 + [10] * 56, "--max-loss=5.6", None)])
def test_a_limit_is_held_to_the_unrounded_figure(check, tshark, delays, limit, reason):
    result = check(limit, "--json", two_points(tshark, delays))
    [requirement] = json.loads(result.stdout)["captures"][0]["requirements"]
    assert result.returncode == (1 if reason else 0)
    assert [text.endswith(reason) for text in requirement["reasons"]] == ([True] if reason else [])


def test_json_is_unrounded_and_csv_is_rounded(check, tshark, tmp_path):
    result = check("--json", "--csv", tmp_path, two_points(tshark, [10, 11, 2000, 10, 10, 10]))
    [tables] = json.loads(result.stdout)["captures"]
    for name in ("flows", "hops", "batches"):
        [row] = tables[name]
        assert row["mean_delay_ms"] == pytest.approx(2.051 / 6, rel=1e-14)
        [row] = csv.DictReader((tmp_path / f"{name}.csv").read_text().splitlines())
        assert row["Mean delay (ms)"] == "0.342"
    assert [repr(tables["hops"][0][key]) for key in ("min_delay_ms", "max_delay_ms", "packets", "lost")] == [
        "0.01", "2.0", "6", "0"]


def test_one_fault_is_one_line_with_its_device_and_time(check):
    result = check(*FORK)
    [line] = [line for line in result.stdout.splitlines() if MISMATCH in line]
    assert result.returncode == 1 and "192.0.2.3 at 29.000 s" in line and "10 times" in line


def test_ignore(check):
    result = check("--ignore", MISMATCH, *FORK)
    assert result.returncode == 0 and "(ignored)" in result.stdout


@pytest.mark.parametrize("has_later_frame", [True, False], ids=["on a frame", "after the last of ours"])
def test_an_incomplete_session_is_not_checked(check, tshark, capture, has_later_frame):
    controller, _ = bgp_session(capture)
    controller.send(bgp.announce(bgp.ifit(Trace())))
    controller.segment(bgp.withdraw())
    controller.send(bgp.keepalive())
    capture.add(controller.segment(bgp.keepalive()) if has_later_frame else frames.ipv6(), at=9)
    path = tshark.path_of(capture)
    assert (check(path).returncode, check("--ignore", "ifit.incomplete", path).returncode) == (2, 0)


def test_the_tables_as_json(check):
    [result] = json.loads(check("--json", *FORK).stdout)["captures"]
    assert {(hop["from"], hop["to"], hop["lost"]) for hop in result["hops"]} == {
        ("ingress.pcapng", "egress.pcapng, north", None), ("ingress.pcapng", "egress.pcapng, south", None),
        ("ingress.pcapng", "?", 14)}
    assert (result["flows"][0]["packets"], result["policies"][0]["state"], len(result["batches"])) == (600, "active",
                                                                                                       24)
    assert (result["psids"], result["ioam"], result["findings"][0]["device"]) == ([], [], "192.0.2.3")


def test_the_findings_as_csv(check, tshark, capture, tmp_path):
    """Only the PCE offers IFIT, and it asks twice."""
    pce, pcc = capture.connect(pcep.PORT)
    pce.send(pcep.open_message(pcep.capability()))
    pcc.send(pcep.open_message())
    first, last = (pce.send(pcep.message(pcep.UPDATE, pcep.srp(srp_id), pcep.lsp(5, pcep.symbolic_name('a,"b')),
                                         pcep.lspa(pcep.ifit(E2e())))) for srp_id in (1, 2))
    path = tshark.path_of(capture)
    assert check("--ignore", "ifit.not_advertised", "--csv", tmp_path, path).returncode == 0
    [row] = csv.DictReader((tmp_path / "findings.csv").read_text().splitlines())
    assert pick([row], "Frame", "Last frame", "Count", "Name", "Ignored", "Device", "Capture") == [
        (str(first), str(last), "2", "ifit.not_advertised", "yes", pce.address, path)]
    assert 'a,"b' in row["Path"] and "has no IFIT-CAPABILITY, expected the capability in both" in row["Text"]


@pytest.mark.parametrize("name", ['=HYPERLINK("x"),1', "+1", " @a", "-2"])
def test_no_cell_begins_a_formula(check, tshark, capture, tmp_path, name):
    capture.connect(bgp.PORT)[0].send(bgp.announce(bgp.policy_name(name),
                                                   bgp.segment_list(bgp.path_segment(17001), 16009)))
    capture.add(frames.labelled(16009, 17001))
    assert check("--csv", tmp_path / "new", tshark.path_of(capture)).returncode == 0
    assert sorted(path.stem for path in (tmp_path / "new").iterdir()) == [
        "batches", "findings", "flows", "hops", "ioam", "paths", "policies", "psids"]
    [row] = csv.DictReader((tmp_path / "new/psids.csv").read_text().splitlines())
    assert (row["Path"], row["Packets"], row["Lost"]) == ("'" + name, "1", "")
    assert tshark.table(capture, "psid,paths")[0]["Path"] == "'" + name.replace('"', "'")


@pytest.mark.parametrize("arguments, cause", [
    (["--ignore", "ifit.nothing"], "ifit.nothing"), (["--require", "100"], "POLICY:METHODS"),
    (["--require", "100:marking"], "marking"), (["--require", "100:"], "methods"),
    (["--require", "1@x:none"], "address"),
    (["--max-loss", "101"], "0 to 100"), (["--max-loss", "nan"], "nan"), (["--max-delay", "-1"], "milliseconds"),
    (["--merge", "-"], "standard input"), (["--merge", "missing.pcap"], "missing.pcap"),
    (["--csv", "/dev/null/x"], "cannot write"), (["--html", "/dev/full"], "cannot write"),
], ids=lambda value: value if isinstance(value, str) else "")
def test_a_bad_value(check, arguments, cause):
    result = check(*arguments, SAMPLES / "bgp-ifit.pcapng")
    assert result.returncode == 2 and cause in result.stderr


@pytest.mark.heavy
def test_progress_shows_only_on_a_terminal(check, tshark, tmp_path):
    path = write_frames(tmp_path / "long.pcapng", bulk.marked(25_000))
    ours, terminal = pty.openpty()
    subprocess.run([WITH_PLUGIN, BUILD / "ifit-check", path], env=tshark.environment, stderr=terminal,
                   stdout=subprocess.DEVNULL, check=True)
    os.set_blocking(ours, False)
    assert b"20000 frames read (79%)" in os.read(ours, 4096) and check(path).stderr == ""


def test_the_labels_of_the_gui_profile(check, tshark, tmp_path):
    profile = tmp_path / "profiles/IFIT"
    subprocess.run(["cp", "-R", PROJECT / "profiles", tmp_path], check=True)
    (profile / "psid_labels").write_text('"15001","typed","","","",""\n')
    result = check("--json", SAMPLES / "psid-stacks.pcapng", "--", "-C", "IFIT",
                   env={**tshark.environment, "WIRESHARK_CONFIG_DIR": str(tmp_path)})
    assert {row["path"] for row in json.loads(result.stdout)["captures"][0]["psids"]} == {"typed"}
