"""An export of the frames with findings still shows each finding."""
import re

import pytest

from carriers import bgp_session, pcep_session
from harness import LABEL_FILE, PROJECT, SAMPLES
from packets import bgp, frames, headers, pcep, ping
from packets.capture import Capture
from packets.options import AltMark, Trace, pcep_tlv as tlv

OPTIONS = (*LABEL_FILE, "-o", "psid.msd:7", "-o", "tcp.reassemble_out_of_order:TRUE")
# Only a whole capture of more than the limit shows these.
LIMITS = {"ifit.limit", "psid.limit"}


def against_signalling(capture):
    """Each policy has a fault of its own, amid traffic that has none."""
    controller, headend = bgp_session(capture)
    routes = {color: bgp.segment_list(bgp.path_segment(17000 + color), 16009) for color in range(1, 9)}
    for color, route in routes.items():
        controller.send_split(bgp.announce(route, bgp.ifit(AltMark(100 + color, 2, hop_by_hop=True)),
                                           to=bgp.nlri(color)),
                              [40])
    controller.send(bgp.announce(bgp.segment_list(frames.DESTINATION), bgp.ifit(Trace()), to=bgp.nlri(9)))
    controller.send(bgp.announce(routes[6], to=bgp.nlri(6)))
    for step in range(20, 400):
        time = step / 20

        def marked(color, flow, period=2, **flags):
            return frames.labelled(16009, 17000 + color, headers.flow_id_group(flow, time // period % 2, **flags),
                                   serial=step)

        for packet in (marked(1, 101, 5), marked(2, 102, 0.5), marked(3, 103, edge_to_edge=True), marked(4, 999),
                       frames.labelled(16009, 17005, serial=step), marked(6, 106), marked(7, 107)):
            capture.add(packet, at=time)
        if step % 100 == 0:
            controller.send(bgp.keepalive())
            headend.send(bgp.keepalive())
    capture.add(frames.labelled(16009, headers.flow_id_group(108)))
    capture.add(frames.labelled(18009, 17008, headers.flow_id_group(108)))
    capture.add(frames.ipv6(headers.hop_by_hop(headers.ioam_trace(trace_type=0x800000))))
    capture.add(ping.request((16009, 17007), tlv(1, ping.fec(8))))


def in_signalling(capture):
    controller, headend = bgp_session(capture)
    bgp_session(capture, "192.0.2.9")[0].send(bgp.tail("192.0.2.9", 0x8000))
    for message in (bgp.announce(bgp.ifit(AltMark())),
                    bgp.announce(bgp.ifit(), bgp.subtlv(13, bytes(1)), to=bgp.nlri(2)),
                    bgp.announce(bgp.segment_list(bgp.path_segment(7), 16009), to=bgp.nlri(3)),
                    bgp.announce(bgp.segment_list(bgp.weight(0), 16009), bgp.ifit(Trace()), to=bgp.nlri(6)),
                    bgp.announce(bgp.segment_list(bgp.subtlv(24, bytes(3))), to=bgp.nlri(4)),
                    bgp.announce(bgp.segment_list(bgp.path_segment(17001), *range(16001, 16009)), to=bgp.nlri(5))):
        controller.send(message)
        controller.send(bgp.keepalive())
    controller.segment(bgp.withdraw())
    headend.send(b"", flags="A")
    pcep_session(capture)[0].send(pcep.message(pcep.UPDATE, pcep.srp(1), pcep.lsp(7, pcep.ifit(Trace())), pcep.ero(9)))
    pce, pcc = pcep_session(capture, [pcep.capability(kind=65410)], pcc="192.0.2.44")
    pce.send(pcep.initiate(2, "ignored", pcep.ifit(Trace())))
    for second in (20, 40):
        pcc.send(pcep.keepalive(), at=second)
    whole = ping.request((16009, 15001), tlv(1, ping.fec(scope=1, reserved=1)))
    capture.add(whole, snap=len(whole) - 4)
    capture.add(frames.ipv6(headers.hop_by_hop(headers.mark_option(1, reserved=9, rest=headers.mark_extension()))))


def built(story):
    capture = Capture()
    story(capture)
    return capture


CAPTURES = {"against signalling": built(against_signalling), "in signalling": built(in_signalling),
            **{name: SAMPLES / f"{name}.pcapng" for name in ("bgp-findings", "pcep-findings", "psid-stacks", "story")}}


def findings_in(tshark, path):
    lines = tshark.output(path, *OPTIONS, "-T", "fields", "-E", "aggregator=|", "-e", "ifit.finding", "-e",
                          "psid.finding")
    return [finding.rpartition("[")[2][:-1] for finding in re.split("[|\t\n]", lines) if finding]


def exported(tshark, path, condition):
    small = tshark.folder / "small.pcapng"
    tshark.output(path, *OPTIONS, "-2", "-Y", condition, "-w", small)
    return small


@pytest.fixture(scope="module")
def wholes(tshark):
    return {path: findings_in(tshark, path) for path in map(tshark.path_of, CAPTURES.values())}


@pytest.mark.heavy
def test_every_finding_survives_an_export_of_its_own(tshark, wholes):
    names = set(re.findall(r"`((?:ifit|psid)\.[a-z_.]+)`", " ".join(
        line.split("|")[1] for line in (PROJECT / "docs/findings.md").read_text().splitlines()
        if line.startswith("| `"))))
    sources = {name: path for path, found in reversed(wholes.items()) for name in found}
    assert set(sources) == names - LIMITS
    assert [name for name, path in sources.items()
            if name not in findings_in(tshark, exported(tshark, path, name))] == []


def test_an_export_of_all_findings_is_small_and_shows_just_those(tshark, wholes):
    for path, found in wholes.items():
        assert set(findings_in(tshark, exported(tshark, path, "ifit.severity || psid.severity"))) == set(found), path
    large = next(iter(wholes))
    assert len(tshark.output(exported(tshark, large, "ifit.severity")).splitlines()) < 2700 / 5
