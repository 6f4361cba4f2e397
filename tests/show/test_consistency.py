"""The same values in every output and on every revisit, and stock Wireshark's own left as they were."""
import json
import random
import re
import subprocess
import xml.etree.ElementTree as ElementTree

import pytest

from carriers import send_alone
from harness import FORWARD_FIELDS, LABEL_FILE, PROJECT, SAMPLES, normalise
from packets import bgp
from packets.options import Trace

SHARED = PROJECT.parent / "shared/captures"
COLUMNS = ["ifit.option", "ifit.active", "ifit.change", "ifit.previous_in", "ifit.severity", "ifit.trace.type.node_id",
           "ifit.policy.color", "ifit.path_name", "ifit.state", "ifit.signalled_in", "ifit.mark.batch", "psid.label",
           "psid.name", "psid.signalled_in", "psid.severity"]
TURNED_OFF = ("--disable-protocol", "ifit", "--disable-protocol", "psid")


def join_captures(path, captures):
    subprocess.run(["mergecap", "-a", "-w", path, *captures], check=True, capture_output=True)
    return path


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    """Samples whose connections do not collide, as one capture."""
    names = ["bgp-findings", "pcep-findings", "gobgp-route-reflector", "frr-pcc", "psid-stacks", "data-plane"]
    return join_captures(tmp_path_factory.mktemp("samples") / "all.pcapng",
                         [SAMPLES / f"{name}.pcapng" for name in names])


@pytest.fixture(scope="module", params=["samples", "story", "psid-learned"])
def case(request, tshark, samples):
    path = samples if request.param == "samples" else SAMPLES / f"{request.param}.pcapng"
    return path, tshark.one_run(path, *LABEL_FILE)


def first_pass(frames):
    return [[frame[name] for name in COLUMNS] for frame in frames.values()]


def split(name, cell, separator):
    return [normalise(name, value) for value in cell.split(separator) if value]


def test_fields_and_json(tshark, case):
    path, frames = case
    rows = tshark.fields(path, COLUMNS, *LABEL_FILE, "-E", "aggregator=|")
    assert [[split(name, cell, "|") for name, cell in zip(COLUMNS, row)] for row in rows] == first_pass(frames)

    found = []
    packets = json.loads(tshark.output(path, "-T", "json", *LABEL_FILE), object_pairs_hook=lambda pairs: found.extend(
        (name, normalise(name, value)) for name, value in pairs if name in COLUMNS))
    assert len(packets) == len(frames)
    assert sorted(found) == sorted((name, value) for frame in frames.values() for name in COLUMNS
                                   for value in frame[name])


@pytest.mark.parametrize("passes", [(), ("-2",)], ids=["one pass", "two passes"])
def test_filters_and_columns_which_get_no_visible_tree(tshark, case, passes):
    path, frames = case
    columns = ",".join(f'"{name}","%Cus:{name}:0:U"' for name in COLUMNS)
    lines = tshark.output(path, *passes, *LABEL_FILE, "-Y", "ifit || psid", "-T", "tabs",
                          "-o", f"gui.column.format:{columns}").splitlines()
    assert [[split(name, cell.strip(), ",") for name, cell in zip(COLUMNS, line.split("\t"))] for line in lines] == [
        [frame[name] for name in COLUMNS] for frame in frames.values() if frame.protocols]


def test_info_and_expert_information_need_no_tree(tshark, case):
    path, frames = case
    output = tshark.output(path, *LABEL_FILE, "-o", 'gui.column.format:"Info","%i"', "-z", "expert")
    for line, frame in zip(output.splitlines(), frames.values()):
        assert bool(re.search("(IFIT|PSID) ", line)) == bool(frame.protocols)
        assert all(name.partition(".")[2] in line for name in frame.findings)
    counted = re.findall(r"^ +(\d+) +[A-Za-z ]+? +(?:IFIT|PSID)  ", output, re.MULTILINE)
    assert sum(map(int, counted)) == sum(len(frame.findings) for frame in frames.values())


def test_findings_match_a_filter_that_names_no_field_of_ours(tshark, case):
    path, frames = case
    matched = tshark.fields(path, ["frame.number"], *LABEL_FILE, "-Y", '_ws.expert.message contains "section"')
    assert [int(number) for [number] in matched] == [n for n, frame in frames.items() if "section" in frame.text]
    summaries = tshark.output(path, *LABEL_FILE, "-Y", '_ws.expert.message contains "section"')
    assert len(summaries.splitlines()) == len(matched) > 0


def sharkd(tshark, *requests):
    given = "".join(json.dumps({"jsonrpc": "2.0", "id": n, "method": method, "params": parameters}) + "\n"
                    for n, (method, parameters) in enumerate(requests, 1))
    result = tshark.execute("sharkd", "-", input=given)
    answers = [json.loads(line) for line in result.stdout.splitlines() if line.startswith("{")]
    assert len(answers) == len(requests) and all("result" in answer for answer in answers), result
    return [answer["result"] for answer in answers]


def our_labels(tree):
    """The text of each item that has a field of ours with a value."""
    for node in tree:
        name = node.get("f", "").split(" ")[0]
        if name.startswith(("ifit.", "psid.")) and name not in FORWARD_FIELDS and "==" in node["f"]:
            yield node["l"]
        yield from our_labels(node.get("n", []))


def test_revisits_in_any_order(tshark, case):
    """The file takes the place of another, and then of itself: nothing may be left over from either."""
    path, frames = case
    order = random.Random(4).choices(list(frames), k=2 * len(frames))
    answers = sharkd(tshark, ("setconf", {"name": "psid.table_file", "value": str(SAMPLES / "labels.csv")}),
                     *(("load", {"file": str(file)}) for file in (SAMPLES / "bgp-ifit.pcapng", path, path)),
                     ("frames", {"filter": "ifit.change == 2 || ifit.severity || psid.signalled_in"}),
                     *(("frame", {"frame": number, "proto": True}) for number in order))
    assert [row["num"] for row in answers[4]] == [
        number for number, frame in frames.items()
        if 2 in frame["ifit.change"] or frame["ifit.severity"] or frame["psid.signalled_in"]]
    for number, answer in zip(order, answers[5:]):
        assert list(our_labels(answer["tree"])) == [
            item.get("showname") for item in frames[number].items
            if item.get("name") not in FORWARD_FIELDS and item.get("show") and not item.get("hide")]


def test_a_table_starts_afresh_each_time_it_is_filled(tshark):
    """The story has two flows of 74 packets, and one loses 2."""
    _, first, second = sharkd(tshark, ("load", {"file": str(SAMPLES / "story.pcapng")}),
                              *[("tap", {"tap0": "nstat:ifit,flows"})] * 2)
    [table] = first["taps"][0]["tables"]
    assert [(row[0], row[5], row[6]) for row in table["i"]] == [(4660, 74, "2"), (4661, 74, "0")]
    assert second == first


def test_state_goes_with_the_file(tshark, capture):
    """With -M, tshark closes its session and opens another, as the GUI does between files."""
    controller, _ = capture.connect(bgp.PORT)
    for _ in range(6):
        controller.send(bgp.announce(bgp.ifit(Trace())))
    changes = [row[0] for row in tshark.fields(capture, ["ifit.change"], "-M", "3")]
    assert changes == ["1", "3", "3"] * 2


def test_text_from_packets_stays_text(tshark, capture):
    name = b'<a&b>"%s%n\\|\t\n\x1b[2J\x00\xff\xc3\xa9$(id)'
    send_alone(capture, bgp.PORT, bgp.announce(bgp.policy_name(name), bgp.ifit(Trace())))
    [[shown, _]] = tshark.fields(capture, ["ifit.path_name", "ifit.path"])
    assert shown.startswith('<a&b>"%s%n') and shown.endswith("é$(id)") and shown.isprintable()
    assert json.loads(tshark.output(capture, "-T", "json", "-J", "ifit"))[0]["_source"]["layers"]["ifit"]
    assert ElementTree.fromstring(tshark.output(capture, "-T", "pdml", "-J", "ifit")).findall(".//proto[@name='ifit']")
    assert len(tshark.table(capture, "ifit,paths")) == 1


def stock_lines(tshark, path, *arguments):
    text = tshark.output(path, "-V", *arguments)
    return re.sub(r"^(In-situ Flow|Segment Routing Path Segment).*\n( .*\n)*", "", text, flags=re.MULTILINE)


def test_stock_dissection_of_our_frames_is_unchanged(tshark, samples):
    assert stock_lines(tshark, samples, *LABEL_FILE) == tshark.output(samples, "-V", *TURNED_OFF)


needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the folder of outside captures is not there")


@needs_shared
@pytest.mark.system
@pytest.mark.parametrize("name", sorted({path.name for path in SHARED.glob("*.pcap")} - {"ioam-dex.pcap"}))
def test_outside_captures_are_unchanged(tshark, tmp_path, name):
    arguments = ["-n", "-r", SHARED / name, "-V", "-P", "-d", "tcp.port==1790,bmp"]
    (tmp_path / "plugins").mkdir()
    without = tshark.execute("tshark", *arguments, env={**tshark.environment, "IFIT_BUILD": str(tmp_path)})
    assert without.stdout and tshark.execute("tshark", *arguments).stdout == without.stdout


@needs_shared
def test_a_real_senders_direct_export(tshark):
    """Its extension flags are 0x03, where RFC 9326 has 0xC0."""
    frame = tshark.decode(SHARED / "ioam-dex.pcap")[1]
    assert [frame[f"ifit.ioam.{name}"] for name in ("option", "namespace", "trace_type", "extension")] == [
        [4], [123], [0x800000], [21, 7]]
    assert frame.findings == ["ifit.doubtful_value"]
