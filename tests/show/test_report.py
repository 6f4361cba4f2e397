"""ifit-check --html."""
import json
import re
import subprocess
from html.parser import HTMLParser

import pytest

from harness import PATIENCE, SAMPLES
from packets import bgp, bulk, frames
from packets.capture import write_frames
from packets.network import Network, Point
from packets.options import AltMark

FORK = ("--merge", SAMPLES / "ingress.pcapng", SAMPLES / "egress.pcapng", "--max-loss", "1", "--require",
        "gold:altmark",
        "--expect", "psid")
HOSTILE = '</td></svg><script>alert(1)</script><img src="//x.invalid/a">&amp;' + "W" * 150


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.attributes, self.open, self.text = set(), set(), [], ""
        self.feed(path.read_text())
        assert self.open == []

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.attributes |= {name for name, _ in attributes}
        assert not any(re.search(r"\b(nan|inf)\b|\(null\)", value) for _, value in attributes)
        if tag not in ("meta", "br"):
            self.open.append(tag)

    def handle_endtag(self, tag):
        assert self.open.pop() == tag

    def handle_data(self, data):
        self.text += data + " "


def with_hostile_names(tshark, capture):
    capture.names = [HOSTILE[:40], "out"]
    controller, _ = capture.connect(bgp.PORT)
    for color in (1, 2):
        controller.send(bgp.announce(bgp.policy_name(HOSTILE), bgp.segment_list(bgp.path_segment(17000 + color), 16009),
                                     bgp.ifit(AltMark()), to=bgp.nlri(color)))
    for interface, labels in enumerate([(16002, 16009, 17001), (16009, 17001)]):
        capture.add(frames.labelled(*labels), interface=interface)
    return tshark.path_of(capture)


def with_a_long_way(tmp_path):
    network = Network([[Point(f"p{hop}{n}", start=2.5 * (hop == 7)) for n in range(1 + (hop in (2, 3)))]
                       for hop in range(8)])
    (tmp_path / "long.pcapng").write_bytes(network.capture(network.run()))
    return tmp_path / "long.pcapng"


def test_the_parts_in_their_order(check, tmp_path):
    check("--html", tmp_path / "report.html", *FORK)
    parts = ["Failed:", "At fault: 192.0.2.3", "Batch 14 of flow 4660 lasted 2.0 s", "period of 6 s as signalled",
             "RFC 9341 section 3.1", "Signalled", "Packets carry AltMark", "Lost 14 of 600", "slowest",
             "Lost (packets)",
             "Time (s)", "Mean delay (ms)", "What the capture could not show", "egress.pcapng", "ifit.srh_type: 124"]
    assert re.search(".*".join(map(re.escape, parts)), Page(tmp_path / "report.html").text, re.DOTALL)


def test_names_stay_text(check, tshark, capture, tmp_path):
    check("--html", tmp_path / "report.html", with_hostile_names(tshark, capture), with_a_long_way(tmp_path),
          SAMPLES / "ioam-hops.pcapng", tmp_path / "<b>missing")
    page = Page(tmp_path / "report.html")
    assert not page.tags & {"script", "img", "link", "iframe", "a"} and not page.attributes & {"src", "href"}
    assert HOSTILE in page.text and "node 4" in page.text and "<b>missing" in page.text


@pytest.mark.heavy
@pytest.mark.parametrize("many, summary", [(lambda: bulk.policies(10_000, 10_000), "Of 10000 policies"),
                                           (lambda: bulk.marked(100_000, 5000), "Of 5000 flows")],
                         ids=["policies", "flows"])
def test_it_stays_small(check, tmp_path, many, summary):
    check("--html", tmp_path / "report.html", write_frames(tmp_path / "many.pcapng", many()))
    assert (tmp_path / "report.html").stat().st_size < 5e6 and summary in Page(tmp_path / "report.html").text


MEASURER = """<iframe src="{name}" style="width:1366px;height:768px;border:0" onload="
const page = this.contentDocument.documentElement;
document.title = 'overflow ' + (page.scrollWidth - page.clientWidth) + ', pictures '
    + page.querySelectorAll('svg').length
"></iframe>"""


def browse(page):
    """Returns what sticks out sideways, the console's messages, and the requests. No name can be resolved."""
    folder = page.parent
    (folder / "measurer.html").write_text(MEASURER.format(name=page.name))
    result = subprocess.run(
        ["chromium", "--headless", "--no-sandbox", "--disable-gpu", "--allow-file-access-from-files",
         "--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND", "--enable-logging=stderr",
         f"--user-data-dir={folder}/browser", f"--log-net-log={folder}/net.json", "--dump-dom",
         (folder / "measurer.html").as_uri()], capture_output=True, text=True, timeout=PATIENCE, check=True,
        env={"HOME": str(folder), "PATH": "/usr/bin:/bin"})
    overflow, pictures = map(int, re.search(r"overflow (\d+), pictures (\d+)", result.stdout).groups())
    requests = [event["params"]["url"] for event in json.loads((folder / "net.json").read_text())["events"]
                if "url" in event.get("params", {})
                and event["params"].get("initiator", "not an origin") != "not an origin"]
    assert pictures > 0
    return overflow, re.findall(r"CONSOLE.*", result.stderr), requests


@pytest.mark.system
@pytest.mark.browser
def test_in_chromium(check, tshark, capture, tmp_path):
    check("--html", tmp_path / "fork.html", *FORK)
    check("--html", tmp_path / "many.html", with_hostile_names(tshark, capture), with_a_long_way(tmp_path),
          SAMPLES / "ioam-hops.pcapng", SAMPLES / "bgp-findings.pcapng")
    assert [browse(tmp_path / name) for name in ("fork.html", "many.html")] == [(0, [], [])] * 2
    (tmp_path / "bad.html").write_text('<svg><path d="x"/></svg><img src="http://x.invalid/a" style="display:block;'
                                       'width:2000px;height:9px" width="2000"><p style="width:2000px">wide')
    assert all(browse(tmp_path / "bad.html")), "the browser test would not notice a fault"
