"""Runs Wireshark's programs under a memory checker, and picks out what it says of this project's code."""
import os
import re
import shlex
import shutil
import subprocess
from pathlib import Path

MODE = os.environ.get("IFIT_TEST_MODE", "plain")
PROJECT = Path(__file__).resolve().parent.parent


def _prefix(reports):
    if MODE == "valgrind":
        return ["env", "WIRESHARK_DEBUG_WMEM_OVERRIDE=simple", "G_SLICE=always-malloc", "valgrind", "--quiet",
                "--leak-check=full", "--show-leak-kinds=definite", "--keep-debuginfo=yes", "--fullpath-after=",
                "--num-callers=24", "--vgdb=no", f"--log-file={reports}/%p"]
    # Leaks are left to valgrind: the plugin is unloaded before LeakSanitizer could name its functions.
    runtime = subprocess.check_output(["gcc", "-print-file-name=libasan.so"], text=True).strip()
    return ["env", "WIRESHARK_DEBUG_WMEM_OVERRIDE=simple", "G_SLICE=always-malloc", f"LD_PRELOAD={runtime}",
            f"ASAN_OPTIONS=detect_leaks=0:log_path={reports}/asan", f"UBSAN_OPTIONS=log_path={reports}/ubsan"]


def install_shims(folder, reports):
    """Puts programs in FOLDER that stand in for the real ones on PATH."""
    for program in ("tshark", "sharkd", "rawshark") if MODE in ("sanitize", "valgrind") else ():
        shim = folder / program
        shim.write_text(f"#!/bin/sh\nexec {shlex.join([*_prefix(reports), shutil.which(program)])} \"$@\"\n")
        shim.chmod(0o755)


def own_program(path, reports):
    return [*_prefix(reports), path] if MODE == "valgrind" else [path]


def _is_ours(block):
    """Wireshark does not free a UAT row that was refused, whose cells its macros have copied in our name."""
    refused_row = "definitely lost" in block and re.search(r"records_\w+_set_cb", block)
    return f"({PROJECT}/" in block and not refused_row


def take_complaints(reports):
    complaints = []
    for log in reports.iterdir():
        text = log.read_text(errors="replace")
        log.unlink()
        complaints += [block for block in re.split(r"==\d+== \n", text) if MODE == "sanitize" or _is_ours(block)]
    return complaints
