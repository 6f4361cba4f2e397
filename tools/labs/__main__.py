"""Runs labs, inside the namespaces that tools/lab has made."""
import argparse
import shutil
import sys
import tempfile
from pathlib import Path
from typing import Optional

from . import best_path, candidates, ecmp, pcc, reflector, restart, traffic, transit
from .network import LabError, this_node, wait_until

LABS = {
    "bgp": (reflector, "gobgp-route-reflector.pcapng"),
    "pcep": (pcc, "frr-pcc.pcapng"),
    "transit": (transit, "linux-ioam-transit.pcapng"),
    "restart": (restart, "gobgp-graceful-restart.pcapng"),
    "best-path": (best_path, "gobgp-best-path.pcapng"),
    "candidates": (candidates, "frr-candidates.pcapng"),
    "ecmp": (ecmp, "linux-ecmp.pcapng"),
    "traffic": (traffic, "linux-traffic.pcapng"),
}


def run_lab(name: str, keep_in: Optional[Path], seed: int) -> bool:
    lab, file_name = LABS[name]
    print(f"\n{name}: {lab.__doc__}", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        try:
            here = this_node()
            wait_until(lambda: "veth" not in here.run("ip", "-details", "link"), "the links of the lab before to go")
            lab.run(here, Path(folder, file_name), *([seed] if lab is traffic else []))
        except (LabError, OSError) as error:
            for log in sorted(Path(folder).glob("*.log")):
                print(f"--- {log.name}\n{log.read_text(errors='replace')}", file=sys.stderr)
            print(f"lab: {name} failed: {error}", file=sys.stderr)
            return False
        if keep_in:
            keep_in.mkdir(parents=True, exist_ok=True)
            for recording in [*Path(folder).glob("*.pcapng"), *Path(folder).glob("*.json")]:
                shutil.copyfile(recording, keep_in / recording.name)
    return True


def main() -> int:
    parser = argparse.ArgumentParser(prog="tools/lab", description="Runs the plugin live against real peers.")
    parser.add_argument("labs", nargs="*", metavar="LAB", help=f"{', '.join(LABS)}; all of them unless given")
    parser.add_argument("--record", type=Path, metavar="FOLDER", help="keep the captures there")
    parser.add_argument("--seed", type=int, default=1, help="what the traffic lab chooses by")
    arguments = parser.parse_args()
    if not set(arguments.labs) <= set(LABS):
        parser.error(f"the labs are {', '.join(LABS)}")
    return 0 if all([run_lab(name, arguments.record, arguments.seed) for name in arguments.labs or LABS]) else 1


if __name__ == "__main__":
    sys.exit(main())
