"""Real peers: live, and as recorded."""
import re
import subprocess
from xml.etree import ElementTree

import pytest

from harness import (ALTMARK, DEX, E2E, ENABLED, INCREMENTAL, MODIFIED, PATIENCE, PROJECT, SAMPLES, STALE, TRACE,
                     WITHDRAWN, pick)

CANNOT_RUN = 77


def check_reflector(tshark, folder):
    frames = [frame for frame in tshark.decode(folder / "gobgp-route-reflector.pcapng").values() if frame.protocols]
    expected = [(100, TRACE | ALTMARK, ENABLED, []), (200, DEX | E2E, ENABLED, []),
                (100, TRACE | ALTMARK, MODIFIED, []), (200, E2E, MODIFIED, ["ifit.conflict"]),
                (200, 0, WITHDRAWN, []), (300, INCREMENTAL, ENABLED, [])]
    for sender in ("192.0.2.1", "192.0.2.2"):
        assert [(*frame["ifit.policy.color"], *frame["ifit.active"], *frame["ifit.change"], frame.findings)
                for frame in frames if frame.stock_values("ip.src") == [sender]] == expected


def check_pcc(tshark, folder):
    frames = tshark.decode(folder / "frr-pcc.pcapng")
    assert [(frames[number].stock_values("pcep.msg")[0], findings) for number, findings in frames.findings.items()] == [
        ("11", ["ifit.not_advertised"]), ("10", ["ifit.report_mismatch"])]


def check_transit(tshark, folder):
    """One in 25 of 200 packets is dropped. The receiver's ICMP errors quote many of the others."""
    [row] = tshark.table(folder / "linux-ioam-transit.pcapng", "ifit,flows")
    assert pick([row], "Flow", "Packets", "Lost") == [(4660, 200, 8)]
    assert 0 < row["Min delay (ms)"] <= row["Mean delay (ms)"] <= row["Max delay (ms)"]


def check_restart(tshark, folder):
    recording = folder / "gobgp-graceful-restart.pcapng"
    frames = tshark.decode(recording)
    assert (frames.column("ifit.change").count([STALE] * 2), frames.findings) == (2, {})
    assert pick(tshark.table(recording, "ifit,policies"), "State") == [("active",),
                                                                       ("withdrawn (not signalled again)",)]


def passed_on_by_gobgp(tshark, recording):
    """The controller whose copy it sent last to the headend, by color. Stock Wireshark reads this."""
    chosen = {}
    pdml = ElementTree.fromstring(tshark.output(recording, "-Y", "ip.dst == 192.0.2.3", "-T", "pdml"))
    for update in pdml.iterfind(".//proto[@name='bgp']"):
        for controller in update.iterfind(".//field[@name='bgp.update.path_attribute.originator_id']"):
            for color in update.iterfind(".//field[@name='bgp.sr_policy_nlri_policy_color']"):
                chosen[int(color.get("value"), 16)] = controller.get("show")
    return chosen


def check_best_path(tshark, folder):
    """Each controller marks with a period of its own, but each leaves IFIT out of every third color."""
    recording = folder / "gobgp-best-path.pcapng"
    chosen = {color: controller for color, controller in passed_on_by_gobgp(tshark, recording).items() if color > 100}
    assert len(chosen) == 30 and set(chosen.values()) == {"192.0.2.1", "192.0.2.4"}
    without_headend = tshark.folder / "without-headend.pcapng"
    tshark.read(recording, "-Y", "ip.addr != 192.0.2.3", "-w", without_headend)
    for capture, evidence_of_headend in ((recording, "session"), (without_headend, "reflector")):
        expected = []
        for color, controller in sorted(chosen.items()):
            period, without_ifit = {"192.0.2.1": (10, 2), "192.0.2.4": (20, 1)}[controller]
            methods = None if color % 100 % 3 == without_ifit else f"AltMark(flow {color}, {period} s)"
            headend = ("192.0.2.2", "session") if color < 200 else ("192.0.2.3", evidence_of_headend)
            expected.append((color, methods, *headend))
        rows = [row for row in tshark.table(capture, "ifit,policies") if int(row["Policy"].split()[1]) in chosen]
        assert {row["State"] for row in rows} <= {"active", "not requested", "stopped"}
        assert sorted((int(row["Policy"].split()[1]), row["Methods"] if row["State"] == "active" else None,
                       row["Headend"], row["Evidence"]) for row in rows) == expected
        assert {row["Findings"] for row in rows} == {"-"}


def check_candidates(tshark, folder):
    """FRR 8.4 reports each candidate path as an LSP of its own."""
    rows = tshark.table(folder / "frr-candidates.pcapng", "ifit,policies")
    assert {row["Policy"].split()[-1]: row["State"] for row in rows} == {
        "'gold-main'": "withdrawn", "'gold-spare'": "not requested"}


def check_ecmp(tshark, folder):
    """One in 25 of 300 packets is dropped, four of them before the late capture begins."""
    whole, on_any, late = (tshark.table(folder / f"linux-ecmp{suffix}.pcapng", "ifit,flows")[0]
                           for suffix in ("", "-any", "-late"))
    assert pick([whole, on_any], "Packets", "Lost", "Unknown") == [(300, 12, 0)] * 2
    assert (late["Packets"], late["Lost"]) == (300, 8) and late["Unknown"] >= 4 and "late" in late["Note"]


@pytest.mark.parametrize("check", [check_reflector, check_pcc, check_transit, check_restart, check_best_path,
                                   check_candidates, check_ecmp])
def test_recording(tshark, check):
    check(tshark, SAMPLES)


@pytest.mark.system
@pytest.mark.parametrize("lab, check, printed", [
    ("bgp", check_reflector, r"IFIT color 100: Trace\(ns 123\).*\[ifit.conflict\]"),
    ("pcep", check_pcc, r"PCUpd.*\[ifit.not_advertised\].*PCRpt.*\[ifit.report_mismatch\]"),
    ("transit", check_transit, r"\| +200 \| +8 \|.*nftables dropped 8\."),
    ("restart", check_restart, r"stale.*color 200: withdrawn"),
    ("best-path", check_best_path, r"color 102 to 192.0.2.9 +\| active .*flow 102, 20 s"),
    ("candidates", check_candidates, r"gold-main' +\| withdrawn"),
    ("ecmp", check_ecmp, r"\| +300 \| +12 \|.*nftables dropped 12\."),
], ids=["bgp", "pcep", "transit", "restart", "best-path", "candidates", "ecmp"])
def test_live(tshark, tmp_path, lab, check, printed):
    result = subprocess.run([PROJECT / "tools/lab", "--record", tmp_path, lab], env=tshark.environment,
                            capture_output=True, text=True, timeout=PATIENCE)
    if result.returncode == CANNOT_RUN:
        pytest.skip(result.stderr.strip())
    assert result.returncode == 0, result.stderr
    assert re.search(printed, result.stdout, re.DOTALL), result.stdout
    check(tshark, tmp_path)
    if lab == "transit" and "will not fill in" not in result.stdout:
        filled = tshark.output(tmp_path / "linux-ioam-transit.pcapng",
                               "-Y", "!icmpv6 && ifit.ioam.remaining_length == 4")
        assert len(filled.splitlines()) == 192
