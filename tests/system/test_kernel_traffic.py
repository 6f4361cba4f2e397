"""Loss on real traffic through a Linux router, with the counters of nftables as the truth.

IFIT_LAB_SEEDS=100-199 runs those seeds in place of the usual ones.
"""
import json
import os
import subprocess

import pytest

from harness import PATIENCE, PROJECT
from labs.scenario import BLACK_HOLE, Kind, Segmentation, choose

CANNOT_RUN = 77
MTU = 1500
SEEDS = (2, 19, 25, 29, 30, 40, 56)


def chosen_seeds():
    first, _, last = os.environ.get("IFIT_LAB_SEEDS", "").partition("-")
    return range(int(first), int(last or first) + 1) if first else SEEDS


def offloads(scenario):
    """Those that change what the points see of a large write."""
    west_joins = scenario.sender == Segmentation.GSO and "west" in scenario.gro
    router_cuts = scenario.router == Segmentation.GSO and (west_joins or scenario.sender == Segmentation.TSO)
    far_joins = router_cuts and "far" in scenario.gro and "far" in scenario.snap_lengths
    return {scenario.sender, *(name for name, applies in {
        "GRO at the first point": west_joins, "GRO at the last point": far_joins,
        "the router segments": router_cuts and (not far_joins or "east" in scenario.snap_lengths),
        "part of a packet is lost": scenario.is_cut_before_drops}.items() if applies)}


def features(scenario):
    """Those of TCP count only on a connection that loses data."""
    points = list(scenario.snap_lengths)
    found = {flow.kind for flow in scenario.flows if flow.drops}
    if scenario.stall:
        return {"first point stalls" if scenario.stall.point == points[0] else
                "last point stalls" if scenario.stall.point == points[-1] else "middle point stalls"}
    for tcp in (tcp for tcp in scenario.connections if tcp.data.drops):
        found |= {("timestamps", tcp.timestamps), ("SACK", tcp.sack), ("lowered MSS", bool(tcp.lowered_mss))}
        found |= offloads(scenario) if tcp.data.size > MTU else set()
    return found | ({"snap lengths differ"} if len(set(scenario.snap_lengths.values())) > 1 else set())


FEATURES = {*Kind, *Segmentation, "GRO at the first point", "GRO at the last point", "the router segments",
            "part of a packet is lost", "snap lengths differ", "first point stalls", "last point stalls",
            *((option, is_on) for option in ("timestamps", "SACK", "lowered MSS") for is_on in (False, True))}


def test_seeds_cover_every_feature():
    assert not FEATURES - {feature for seed in SEEDS for feature in features(choose(seed))}


def may_have_twins(flow):
    """A packet that directly follows its like and is missing later may have been a mirror's duplicate."""
    return flow.kind == Kind.ACKS or flow.kind in (Kind.IDENTICAL, Kind.COUNTED_AT_END) and flow.most_per_round > 1


def faults_of(flow, row, packets, lost, captures_are_whole):
    if row["lost"] is not None and not row["lost"] <= lost <= row["lost"] + row["unknown"]:
        yield "the bounds are not true"
    if not captures_are_whole:
        return
    if row["packets"] != packets:
        yield "the packets are miscounted"
    if flow.drops == BLACK_HOLE:
        return
    if row["lost"] is None or row["lost"] + row["unknown"] > lost or row["unknown"] and not may_have_twins(flow):
        yield "the capture shows more than that"


@pytest.mark.system
@pytest.mark.parametrize("seed", chosen_seeds())
def test_loss_and_gate_are_true(tshark, check, tmp_path, seed):
    lab = subprocess.run([PROJECT / "tools/lab", "--record", tmp_path, "--seed", str(seed), "traffic"],
                         env=tshark.environment, capture_output=True, text=True, timeout=PATIENCE)
    if lab.returncode == CANNOT_RUN:
        pytest.skip(lab.stderr.strip())
    assert lab.returncode == 0, lab.stderr
    scenario = choose(seed)
    truth = json.loads((tmp_path / "linux-traffic.json").read_text())
    counts = {flow: (truth["packets"][str(flow.flow_id)], truth["lost"][str(flow.flow_id)]) for flow in scenario.flows}
    assert not scenario.stall or truth["capture_drops"][scenario.stall.point]

    def gate(limit):
        result = check("--merge", "--json", "--max-loss", f"{limit:.6f}", *sorted(tmp_path.glob("*.pcapng")))
        return result.returncode, json.loads(result.stdout)["captures"][0]["flows"]

    # The limits are closer to the worst flow's loss than one packet is.
    worst = max(100 * lost / packets for packets, lost in counts.values())
    margin = 50 / max(packets for packets, _ in counts.values())
    status_above, flows = gate(min(worst + margin, 100))
    rows = {row["flow"]: row for row in flows}
    assert sorted(row["flow"] for row in flows) == sorted(flow.flow_id for flow in scenario.flows)
    captures_are_whole = not any(truth["capture_drops"].values())
    faults = [f"{flow} lost {lost} of {packets}, and {fault}: {rows[flow.flow_id]}"
              for flow, (packets, lost) in counts.items()
              for fault in faults_of(flow, rows[flow.flow_id], packets, lost, captures_are_whole)]
    assert not faults, "\n".join([f"in {tmp_path}", *faults])

    is_exact = captures_are_whole and all(row["unknown"] == 0 for row in flows)
    assert status_above in ((0,) if is_exact else (0, 2))
    if worst:
        assert gate(worst - margin)[0] in ((1,) if is_exact else (1, 2))
