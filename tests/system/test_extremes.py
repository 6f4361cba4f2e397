"""The largest inputs finish under a memory cap, and past a limit there is one finding."""
import collections
import re
import resource

import pytest

from carriers import send_alone
from harness import uat
from instruments import MODE
from packets import bgp, bulk, frames, headers, pcep
from packets.capture import write_frames
from packets.options import AltMark, E2e, RawOption, Trace

MEMORY_CAP = 4 << 30  # of address space; stock tshark needs about 2 GiB of it for a million BGP messages
PROCESSOR_SECONDS = 600  # stops a hang; speed is the benchmark's business
MILLION = 1_000_000


def limit_resources():
    if MODE in ("plain", "coverage"):
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY_CAP, MEMORY_CAP))
        resource.setrlimit(resource.RLIMIT_CPU, (PROCESSOR_SECONDS, PROCESSOR_SECONDS))


def run_capped(tshark, capture, *arguments):
    result = tshark.execute("tshark", "-n", "-r", tshark.path_of(capture), *arguments, preexec_fn=limit_resources)
    assert result.returncode == 0 and "Dissector bug" not in result.stdout + result.stderr, result.stderr
    return result.stdout


def findings_of(tshark, capture, *arguments):
    output = run_capped(tshark, capture, "-T", "fields", "-e", "ifit.finding", "-e", "psid.finding", *arguments)
    return collections.Counter(re.findall(r"\[((?:ifit|psid)\.[a-z_.]+)\]", output))


def send_large(capture, port, message):
    assert 60000 < len(message) <= 65535
    capture.connect(port)[0].send_split(message, range(0, len(message), 9000))


def test_a_message_full_of_options(tshark, capture):
    send_large(capture, pcep.PORT, pcep.update(1, 7, pcep.ifit(*[E2e()] * 8180)))
    send_large(capture, pcep.PORT, pcep.update(1, 7, pcep.ifit(*[RawOption(9, b"")] * 16360)))
    assert findings_of(tshark, capture) == {"ifit.duplicate": 1, "ifit.unknown_option": 1000, "ifit.limit": 1}


def test_a_message_full_of_tlvs_or_lsps(tshark, capture):
    send_large(capture, pcep.PORT, pcep.update(1, 7, *[pcep.ifit()] * 16360))
    send_large(capture, pcep.PORT, pcep.message(pcep.REPORT, *(
        pcep.lsp(n) + pcep.lspa(pcep.ifit(AltMark(n))) for n in range(1, 1630))))
    assert findings_of(tshark, capture) == {"ifit.duplicate": 1000, "ifit.limit": 1}


def test_a_message_full_of_nlris(tshark, capture):
    nlris = [bgp.nlri(color) for color in range(5030)]
    send_large(capture, bgp.PORT, bgp.announce(bgp.ifit(Trace()), to=nlris))
    assert len(run_capped(tshark, capture, "-q", "-z", "ifit,paths").splitlines()) >= len(nlris)
    assert findings_of(tshark, capture) == {}


def test_a_path_with_thousands_of_path_segments(tshark, capture):
    send_large(capture, bgp.PORT, bgp.announce(bgp.segment_list(*map(bgp.path_segment, range(20000, 28000)))))
    assert findings_of(tshark, capture) == {"psid.limit": 1}


def test_a_stack_of_thousands_of_labels(tshark, capture):
    capture.add(frames.labelled(*[15001] * 5000))
    capture.add(frames.labelled(*[16002] * 5000, 16009, 15002))
    capture.add(frames.labelled(16009, *[headers.flow_id_group(20)] * 3000))
    assert findings_of(tshark, capture, *uat([15001], [15002, "", 16009])) == {"psid.limit": 1}


def test_reverse_lists_nested_in_themselves(tshark, capture):
    nest = bgp.path_segment(17001)
    for _ in range(900):
        nest = bgp.reverse_list(nest)
    send_alone(capture, bgp.PORT, bgp.announce(bgp.segment_list(nest)))
    assert findings_of(tshark, capture) == {"psid.limit": 1}


@pytest.mark.heavy
def test_a_million_flows(tshark, tmp_path):
    path = write_frames(tmp_path / "flows.pcapng", bulk.marked(MILLION, flows=MILLION))
    assert findings_of(tshark, path, "-Y", "ifit.severity") == {"ifit.limit": 1}


@pytest.mark.heavy
def test_a_million_announcements_of_one_path(tshark, tmp_path):
    path = write_frames(tmp_path / "announcements.pcapng", bulk.policies(MILLION, paths=1))
    table = run_capped(tshark, path, *bulk.TSHARK_OPTIONS, "-q", "-z", "ifit,paths")
    [row] = [line for line in table.splitlines() if "active" in line]
    assert row.split("|")[-2].strip() == str(MILLION)
