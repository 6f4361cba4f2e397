"""What ifit-check reads itself: statistics, sections, pipes, rings and folders."""
import gzip
import json
import os
import resource
import struct
import subprocess

import pytest

from blocks import (ALL, DELAY, FLOW, PER_SECOND, RAW_IP, file_of, interface, packet, secrets, section, seen,
                    statistics)
from carriers import bgp_session
from harness import BUILD, PATIENCE, SAMPLES, WITH_PLUGIN, pick, uat
from packets import bgp, frames, headers
from packets.capture import Capture, Frame, pcap
from packets.options import Trace

FIRST = file_of(seen(ALL, hops=0))
OTHER_TRAFFIC = bytes(frames.ipv6())


@pytest.fixture
def merge(check, tmp_path):
    """Merges the first point's file with FILES, or with their folders; gives the exit status and the result."""
    def run(files, *arguments, first=FIRST, folders=False, **options):
        files = {**({"in.pcapng": first} if first else {}), **files}
        for name, data in files.items():
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_bytes(gzip.compress(data) if name.endswith(".gz") else data)
        names = dict.fromkeys(name.split("/")[0] if folders else name for name in files)
        result = check("--merge", "--json", *(tmp_path / name for name in names), *arguments, **options)
        return result.returncode, json.loads(result.stdout)["captures"][0]
    return run


def loss(result):
    [flow] = result["flows"]
    return flow["lost"], flow["unknown"]


def hops(result):
    return pick(result["hops"], "from", "to", "lost", "unknown")


HOLED = seen(ALL, without={50, 51, 52, 150, 151})


@pytest.mark.parametrize("counts, expected", [
    (b"", (5, 0)),
    (statistics(21, dropped=0), (5, 0)),
    (statistics(21, dropped=5), (0, 5)),
    (statistics(21, dropped=900), (0, 5)),
    (statistics(21, dropped=1, system_dropped=2), (2, 3)),
    (statistics(21, received=199, delivered=195), (1, 4)),
    (statistics(21, received=199, delivered=195, system_dropped=4), (1, 4)),
    (statistics(21, received=900, accepted=195, delivered=195), (5, 0)),
    (statistics(10, dropped=9) + statistics(21, dropped=9), (2, 3)),
    (statistics(10, dropped=0) + statistics(21, dropped=9), (3, 2)),
    (statistics(10, dropped=2) + statistics(21, dropped=3), (2, 3)),
    (statistics(-3600, start=-3700, end=-3600, dropped=5), (0, 5)),
    (b"".join(statistics(n / 10, dropped=5 * (n > 50)) for n in range(300)), None),
], ids=["none", "no drops", "all", "more", "two kinds", "not delivered", "said twice", "filtered", "early", "late",
        "both", "another clock", "many"])
def test_what_the_capture_dropped_is_unknown(merge, counts, expected):
    code, result = merge({"out.pcapng": file_of(HOLED, counts)}, "--max-loss=0")
    if expected:
        assert (loss(result), code) == (expected, 1 if expected[0] else 2)
    else:  # libwiretap keeps only the last of so many, which widens the bounds
        assert loss(result) in {(2, 3), (0, 5)}


def test_drops_that_the_frames_give_too_count_once(merge):
    told = packet(OTHER_TRAFFIC, 20, options=[(4, struct.pack("<Q", 2))])
    assert loss(merge({"out.pcapng": file_of(HOLED, told, statistics(21, dropped=3))})[1]) == (2, 3)


ONE_FILE = {
    "one section": section() + interface("a") + interface("b") + seen(ALL, 0)
    + seen(ALL, without={50, 51, 52}, number=1) + statistics(21, 0, dropped=0) + statistics(21, 1, dropped=2),
    "two sections": FIRST + statistics(21, dropped=0) + file_of(seen(ALL, without={50, 51, 52}),
                                                                statistics(21, dropped=2)),
    "an empty section": FIRST + file_of() + file_of(seen(ALL, without={50, 51, 52}), statistics(21, dropped=2))}


@pytest.mark.parametrize("kind", ONE_FILE)
@pytest.mark.parametrize("way", ["file", "gzip", "two passes", "pipe", "merge"])
def test_statistics_reach_the_plugin_every_way(check, tmp_path, kind, way):
    path = tmp_path / "both"
    path.write_bytes(gzip.compress(ONE_FILE[kind]) if way == "gzip" else ONE_FILE[kind])
    with path.open("rb") as file:
        result = check("--json", *{"pipe": ["-"], "merge": ["--merge", path], "two passes": [
            "--expect", "ifit.mark.lost", path, "--", "-2"]}.get(way, [path]), stdin=file)
    [result] = json.loads(result.stdout)["captures"]
    assert (result["frames"], loss(result)) == (397, (1, 2))
    assert [expectation["frames"] for expectation in result["expectations"]] == [1] * (way == "two passes")


MIDDLE = range(50, 150)  # from 5 s to 14.9 s


@pytest.mark.parametrize("out, expected", [
    (file_of(seen(MIDDLE)), (0, 100)),
    (file_of(seen(MIDDLE), statistics(22, start=-2, end=22, received=100)), (100, 0)),
    (file_of(seen(MIDDLE), statistics(22, start=1.95, end=17.95)), (40, 60)),
    (file_of(seen(MIDDLE), statistics(22, start=4.5, end=15.5, delivered=100)), (0, 100)),
    (section() + interface(digits=9) + seen(MIDDLE, digits=9) + statistics(22, start=-2, end=22), (100, 0)),
    (section() + interface(digits=9) + seen(MIDDLE, digits=9) + statistics(22, start=-2, end=22, digits=9), (100, 0)),
    (file_of(seen(MIDDLE), statistics(22, start=-2, end=22, received=200)), (0, 100)),
    (file_of(seen(MIDDLE), statistics(22, start=-2, end=22, received=100, dropped=1)), (49, 51)),
    (file_of(seen(MIDDLE), statistics(32, start=8, end=32, received=100)), (0, 100)),
], ids=["not given", "given", "less a second", "within the margin", "dumpcap's units", "the format's units",
        "frames taken out", "fallen behind", "another clock"])
def test_a_silent_point_was_capturing_if_its_file_says_so(merge, out, expected):
    assert loss(merge({"out.pcapng": out})[1]) == expected


@pytest.mark.parametrize("arguments, unknown", [(["-2", "-R", "frame.number <= 201"], 0), (["-c", "201"], 1)],
                         ids=["-R", "-c"])
def test_frames_that_tshark_leaves_out_are_not_lost(merge, tshark, tmp_path, arguments, unknown):
    """The plugin sees a frame before a read filter does."""
    (tmp_path / "temporary").mkdir()
    _, result = merge({"out.pcapng": file_of(seen(ALL), statistics(22, start=-2, end=22))}, "--", *arguments,
                      env={**tshark.environment, "TMPDIR": str(tmp_path / "temporary")})
    assert (result["frames"], loss(result), os.listdir(tmp_path / "temporary")) == (201, (0, unknown), [])


def test_a_merge_needs_no_temporary_file(merge, tshark):
    assert merge({"out.pcapng": file_of(seen(ALL))}, "--max-loss=0",
                 env={**tshark.environment, "TMPDIR": "/nowhere"})[0] == 0
    code, result = merge({}, "--", "-2", env={**tshark.environment, "TMPDIR": "/nowhere"})
    assert code == 2 and "temporary file" in result["problems"][0]


def test_a_merge_keeps_link_types_precision_and_comments(merge):
    raw = section() + interface("tun0", RAW_IP, 9) + secrets(b"CLIENT_RANDOM 00 00\n") + b"".join(
        packet(FLOW[1][n][14:], n / PER_SECOND + 1.234e-6, digits=9, options=[(1, b"seen")]) for n in ALL)
    first = b"".join(pcap(Frame(FLOW[0][n], n / PER_SECOND) for n in ALL))
    _, result = merge({"a\tb\né.pcap": first, "raw.pcapng.gz": raw}, "--expect",
                      'frame.comment == "seen" && frame.interface_name == "tun0" && frame.interface_id == 1',
                      first=None)
    assert pick(result["hops"], "to", "lost", "max_delay_ms") == [("raw.pcapng.gz", 0, 0.001234)]
    assert result["expectations"][0]["frames"] == 200 and result["hops"][0]["from"].endswith("é.pcap")


def test_frames_are_numbered_as_by_mergecap(merge, check, tmp_path):
    faulty = (SAMPLES / "bgp-findings.pcapng").read_bytes()
    _, result = merge({"a": faulty, "b": (SAMPLES / "pcep-ifit.pcapng").read_bytes()}, first=None)
    subprocess.run(["mergecap", "-I", "none", "-w", tmp_path / "c", tmp_path / "a", tmp_path / "b"], check=True)
    [expected] = json.loads(check("--json", tmp_path / "c").stdout)["captures"]
    assert pick(result["findings"], "frame", "name") == pick(expected["findings"], "frame", "name") != []


@pytest.mark.parametrize("first", [
    file_of(packet(OTHER_TRAFFIC, -1), interface("eth1"), seen(ALL, 0, number=1)),
    file_of(packet(OTHER_TRAFFIC, -1), section(), interface("eth1"), seen(ALL, 0))], ids=["late", "two sections"])
def test_each_interface_keeps_its_files_name(merge, first):
    assert hops(merge({"out.pcapng": file_of(HOLED)}, first=first)[1]) == [("in.pcapng, eth1", "out.pcapng", 5, 0)]


def test_a_pipe_by_name_and_one_that_cannot_be_read(check, tmp_path):
    data = b"".join(pcap(Frame(FLOW[0][n], n) for n in range(5)))
    for content, code, words in ((data, 0, '"from": "capture"'), (data[:-9], 2, "cut short"),
                                 (bytes(range(7, 99)) * 9, 2, "cannot be read")):
        reading, writing = os.pipe()
        os.write(writing, content)
        os.close(writing)
        os.fchmod(reading, 0o666)
        result = check("--json", "/dev/stdin", stdin=reading)
        os.close(reading)
        assert result.returncode == code and words in result.stdout


def test_tshark_may_stop_while_the_pipe_is_open(tshark):
    with subprocess.Popen([WITH_PLUGIN, BUILD / "ifit-check", "-", "--", "-c", "3"], env=tshark.environment,
                          stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        process.stdin.write(FIRST)
        process.stdin.flush()
        assert process.wait(PATIENCE) == 0 and b"3 frames" in process.stdout.read()


@pytest.mark.parametrize("files, cause", [({"out.pcapng": FIRST[:-20]}, "cut short"),
                                          ({"out/.hidden": FIRST}, "has no capture"),
                                          ({"out/a": FIRST, "out/b": file_of(seen(ALL))}, "overlaps")])
def test_what_cannot_be_merged(merge, files, cause):
    code, result = merge(files, folders=True)
    assert code == 2 and cause in result["problems"][0]


def quarters(names, without=(49, 50, 120)):
    """Two packets are lost where the first file ends and the second begins."""
    return {name: file_of(seen(range(50 * n, 50 * n + 50), without=without)) for n, name in enumerate(names) if name}


DUMPCAP = [f"b_{n:05}_202601010000{5 * n:02}.pcapng" for n in range(7, 11)]


@pytest.mark.parametrize("names, point, expected", [
    (DUMPCAP, "b.pcapng", (3, 0)),
    ([f"b_202601010000{5 * n:02}_{n:05}.pcapng.gz" for n in range(4)], "b.pcapng", (3, 0)),
    (["b.pcap", "b.pcap1.gz", "b.pcap2", "b.pcap3"], "b.pcap", (3, 0)),
    (["b.pcap08", "b.pcap09", "b.pcap10", "b.pcap00"], "b.pcap", (3, 0)),
    (["b.pcap3", "b.pcap0", "b.pcap1", "b.pcap2"], "b.pcap", (1, 2)),
    ([f"r1-2026-01-01_00:00:{5 * n:02}.pcap" for n in range(4)], "r1-*.pcap", (1, 2)),
    (["b-1767225600.pcap", "b-1767225600.pcap1", "b-1767225610.pcap", "b-1767225610.pcap1"], "b-*.pcap", (3, 0)),
    ([DUMPCAP[0], DUMPCAP[1], None, DUMPCAP[3]], "b.pcapng", (2, 50)),
    (["b.pcap", None, "b.pcap2", "b.pcap3"], "b.pcap", (1, 51)),
    ([f"out/{name}" for name in DUMPCAP], "out", (3, 0)),
    (["out/z", "out/y", None, "out/x"], "out", (0, 52)),
], ids=["dumpcap", "time first", "-C", "-W", "-W wraps", "-G", "-G -C", "missing", "-C missing", "folder", "any names"])
def test_a_ring_is_one_point(merge, names, point, expected):
    files = dict(reversed(quarters(names).items()))
    assert hops(merge(files, folders=True)[1]) == [("in.pcapng", point, *expected)]


def test_a_missing_file_of_the_first_point_proves_no_limit(merge):
    files = quarters(["in.pcap", None, "in.pcap2", "in.pcap3"], without=())
    code, result = merge({**files, "out.pcapng": file_of(seen(ALL))}, "--max-loss=0", first=None)
    assert (code, loss(result)[0]) == (2, 0) and "is missing" in result["flows"][0]["note"]


def test_an_empty_file_of_a_ring_is_neither_missing_nor_idle(merge):
    code, result = merge(quarters(DUMPCAP, without=range(50, 100)), "--max-loss=0")
    assert (code, loss(result)) == (1, (50, 0))


def test_a_folder_may_hold_other_things(merge):
    files = {**quarters([f"out/{name}" for name in DUMPCAP]), "out/notes": bytes(range(7, 99)) * 9}
    assert loss(merge(files, folders=True)[1]) == (3, 0)


@pytest.mark.parametrize("start, expected", [(lambda n: -2, (2, 1)), (lambda n: 5 * n, (1, 2))],
                         ids=["from the start", "for each file"])
def test_drops_in_a_ring(merge, start, expected):
    files = {name: data + statistics(5 * n + 4.95, start=start(n), dropped=1)
             for n, (name, data) in enumerate(quarters(DUMPCAP, without=(20, 21, 120)).items())}
    assert loss(merge(files)[1]) == expected


@pytest.mark.parametrize("names, clock", [
    (("r1.pcap", "r2.pcap"), 0), (("eth0.pcap", "eth1.pcap"), 3600), (("r1", "r2"), 3600),
    (("x.pcap1", "x.pcap2"), 0), (DUMPCAP[:2], 0), (("x.pcap", "x.pcap.gz"), 3600),
    (("a/" + DUMPCAP[0], "b/" + DUMPCAP[1]), 3600)])
def test_what_only_looks_like_a_ring(merge, names, clock):
    later = file_of(*(packet(FLOW[1][n], n / PER_SECOND + DELAY + clock) for n in ALL if n != 99))
    _, result = merge({names[0]: FIRST, names[1]: later}, first=None)
    assert hops(result) == [(*map(os.path.basename, names), 1, 0)]


def test_a_long_ring_of_two_interfaces(merge):
    """It has more files than the program may have open."""
    files = {f"r_{n:05}_20260101000000.pcapng": section() + interface("a") + interface("b")
             + seen((2 * n, 2 * n + 1), 0) + seen((2 * n, 2 * n + 1), without={77}, number=1) for n in range(100)}
    _, result = merge(files, first=None, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (48, 48)))
    assert hops(result) == [("r.pcapng, a", "r.pcapng, b", 1, 0)]


def signalling():
    capture = Capture()
    bgp_session(capture)[0].send(bgp.announce(bgp.ifit(Trace())))
    return b"".join(pcap(capture.frames))


@pytest.mark.parametrize("third, idle", [
    (file_of(packet(OTHER_TRAFFIC, 3)), "third"), (file_of(), "third"), (section(), "third"),
    (b"".join(pcap([])), "third"), (signalling(), None)],
    ids=["other traffic", "no frames", "no interfaces", "empty pcap", "signalling"])
def test_an_idle_point_proves_no_limit_on_loss(merge, third, idle):
    files = {"out.pcapng": file_of(seen(ALL)), "third": third}
    code, result = merge(files, "--max-loss=0", "--fail-on=error")
    assert code == (2 if idle else 0)
    assert [f"{idle} has neither" in text and "leave it out" in text
            for text in result["problems"]] == [True] * bool(idle)
    assert merge(files, "--max-delay=3", "--fail-on=error")[0] == 0


def test_an_idle_interface_is_an_idle_point(merge):
    code, result = merge({"out.pcapng": file_of(interface("eth1"), interface(), seen(ALL))}, "--max-loss=0")
    assert code == 2 and [text.split(" has ")[0] for text in result["requirements"][0]["reasons"]] == [
        "the point out.pcapng, eth1", "the point out.pcapng, interface 3"]


def test_the_gate_says_what_it_forgave(merge, check, tmp_path):
    code, result = merge({"out.pcapng": file_of(seen(range(4, 197)))}, "--max-loss=0", "--html", tmp_path / "r.html")
    assert (code, result["requirements"][0]["forgiven"]) == (0, 7)
    page = (tmp_path / "r.html").read_text()
    assert "forgave 7 unknown packets" in page
    assert '<th class="from">From</th><th class="to">To</th><th class="number">Period' in page
    assert "note: forgave 7 " in check("--merge", "--max-loss=0", *tmp_path.glob("*.pcapng")).stdout


def test_one_label_under_two_last_sids(check, tshark):
    capture = Capture(names=["in", "out"])
    for serial in range(40):
        for point in range(1 if serial in (20, 21) else 2):
            capture.add(frames.labelled((16001 + serial % 2, 64 - point), 15001, serial=serial),
                        at=serial + point * DELAY, interface=point)
    result = check("--json", "--max-loss=0", tshark.path_of(capture), "--", *uat([15001]))
    reasons = json.loads(result.stdout)["captures"][0]["requirements"][0]["reasons"]
    assert [text[:26] for text in reasons] == ["PSID 15001 under SID 16001", "PSID 15001 under SID 16002"]


@pytest.mark.parametrize("limit", ["--max-delay=1", "--max-delay=100"])
def test_a_delay_of_some_packets_proves_no_limit(merge, limit):
    code, result = merge({"out.pcapng": file_of(seen(ALL, without=MIDDLE), statistics(21, dropped=100))}, limit)
    assert code == 2 and result["problems"][0].endswith(result["flows"][0]["note"])
    assert "covers only some of its packets" in result["problems"][0]


def test_a_flow_that_the_full_log_left_out_is_not_skipped(merge):
    late = [packet(bytes(frames.ipv6(headers.hop_by_hop(headers.mark_option(78)), serial=n)), 20 + n) for n in range(3)]
    code, result = merge({"out.pcapng": file_of(seen(ALL))}, "--max-loss=0", "--", "-o", "ifit.max_packets:400",
                         first=FIRST + b"".join(late))
    assert code == 2 and any("flow 78 " in text for text in result["requirements"][0]["reasons"])
