"""Random networks and histories, told both to the plugin and to the model of headends in tests/model/.

Many sites share each capture. A disagreement names its site's seed, and `disagreements()` takes that site alone too.
"""
import json
import os
import re

import pytest

from model.observer import UNKNOWN, WITHDRAWN, Answer, Observer
from model.pcc import Tunnel
from model.site import COMMON_POLICY, TUNNELS, Site
from packets import bgp
from packets.candidate_reports import Policy
from packets.capture import Capture
from packets.options import AltMark, Trace

EXAMPLES = int(os.environ.get("IFIT_EXAMPLES", 3))
SITES = 100
# Sites with rare histories: ties between originators, reports of routes that were not captured, lost sessions.
RARE_SEEDS = [23, 161, 327, 336, 371, 400, 410, 473, 615, 1006, 1017, 1770, 2035, 2157, 2262, 2304, 2526]
CAPTURES = {"rare": RARE_SEEDS, **{f"from {first}": range(first, first + SITES)
                                   for first in range(0, EXAMPLES * SITES, SITES)}}
DECODE_BMP = "-d", f"tcp.port=={bgp.BMP_PORT},bmp"
METHODS = {"altmark": AltMark, "trace": Trace}


def policy_of(row):
    if found := re.match(r"color (\d+) to ([\da-f.:]+)", row["policy"]):
        return Policy(int(found[1]), found[2])
    return Tunnel(int(re.match(r"LSP (\d+)", row["policy"])[1]))


def answer_of(row):
    state = row["state"].split(" (")[0]
    if state in ("active", "stale"):
        traces = [Trace(int(namespace)) for namespace in re.findall(r"Trace\(ns (\d+)", row["methods"])]
        marks = [AltMark(*map(int, found)) for found in re.findall(r"AltMark\(flow (\d+), (\d+) s", row["methods"])]
        return Answer(state, (*traces, *marks), row.get("evidence"))
    if row["state"].startswith(("not requested", "stopped", "off (rejected")):
        return Answer("not requested", (), row.get("evidence"))
    return Answer(row["state"] if state == "off" else state)


def requirement(policy, method):
    return f"{policy.color}@{policy.endpoint}:{method}"


def has_method(options, kind):
    return any(isinstance(option, kind) for option in options)


def verdicts_for(answer, kind, asked):
    """ASKED are the policy's LSPs with open requests. Those prove nothing, but what the PCC reported before does."""
    if answer == UNKNOWN:
        return {"not checked"}
    verdicts = {"not checked"} if asked else set()
    if not has_method(answer.options, kind):
        return verdicts | {"failed"}
    is_proved = answer.evidence != "request" or any(
        answer.options in (lsp.options, *lsp.requests.values()) and has_method(lsp.options, kind) for lsp in asked)
    return verdicts | {"passed" if is_proved else "not checked"}


def wrong_rows(site, headend, rows, verdicts):
    observer = Observer(site, headend)
    for policy in site.policies_of(headend) + TUNNELS:
        own = [answer_of(row) for row in rows if policy_of(row) == policy]
        answer, *others = [each for each in own if each != WITHDRAWN or policy not in TUNNELS] or [WITHDRAWN]
        right = observer.right_answers(policy)
        where = f"{policy} at {headend.id}, with {'all' if observer.sees_all else 'some'} sessions"
        if others:
            yield f"rows: {where}: {own}"
        elif answer not in right and (own or observer.sees_signalling(policy)):
            yield f"state: {where}: {answer} is not among {right}"
        elif own and policy not in (COMMON_POLICY, *TUNNELS):
            asked = [lsp for (owner, _), lsp in headend.lsps.items() if owner == policy and lsp.requests]
            for method, kind in METHODS.items():
                verdict = verdicts[f"require {requirement(policy, method)}"]
                if verdict not in verdicts_for(answer, kind, asked):
                    yield f"verdict: {where}: {method} is {verdict} for {answer}"


def wrong_findings(tshark, path, sites, frames):
    warned = set()
    for number, text in tshark.fields(path, ["frame.number", "ifit.finding"], "-Y", "ifit.finding", *DECODE_BMP):
        frame, site = frames[int(number) - 1]
        for name in set(re.findall(r"\[(ifit\.[a-z_.]+)\]", text)):
            warned.add((site, name))
            if name != frame.note:
                yield site, f"finding: {name} in frame {number}: {text}"
    for site in sites:
        for name in {frame.note for frame in site.tap.frames if frame.note and (site, frame.note) not in warned}:
            yield site, f"missing finding: {name}"


def disagreements(tshark, check, sites):
    """Each is a site and a sentence."""
    frames = sorted(((frame, site) for site in sites for frame in site.tap.frames), key=lambda each: each[0].time)
    demands = [f"--require={requirement(policy, method)}" for site in sites for headend in site.headends
               for policy in site.policies_of(headend) if policy != COMMON_POLICY for method in METHODS]
    path = tshark.path_of(Capture([frame for frame, _ in frames]))
    [report] = json.loads(check("--json", *demands, path, "--", *DECODE_BMP).stdout)["captures"]
    verdicts = {each["name"]: each["result"] for each in report["requirements"]}
    yield from wrong_findings(tshark, path, sites, frames)
    rows = {}
    for row in report["policies"]:
        rows.setdefault(row["headend"], []).append(row)
    for site in sites:
        for headend in site.headends:
            own = [row for address in headend.addresses for row in rows.pop(address, [])]
            yield from ((site, sentence) for sentence in wrong_rows(site, headend, own, verdicts))
    assert not rows, "these are no headends"


@pytest.mark.heavy
@pytest.mark.parametrize("seeds", CAPTURES.values(), ids=CAPTURES)
def test_the_plugin_agrees_with_the_model(tshark, check, seeds):
    sites = [Site(seed, number) for number, seed in enumerate(seeds)]
    wrong = [f"seed {site.seed}: {sentence}" for site, sentence in disagreements(tshark, check, sites)]
    assert not wrong, "\n".join(wrong)


def test_the_model_demands_each_kind_of_answer():
    demanded = set()
    for site in map(Site, range(SITES)):
        for headend in site.headends:
            for policy in site.policies_of(headend):
                right = Observer(site, headend).right_answers(policy)
                demanded |= {(answer.state, answer.evidence) for answer in right if len(right) == 1}
    assert demanded >= {("active", "report"), ("active", "session"), ("active", "request"), ("stale", "session"),
                        ("not requested", "report"), ("not requested", "session"), ("off (invalid)", None),
                        ("withdrawn", None)}
