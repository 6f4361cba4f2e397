"""It works wherever stock Wireshark finds the protocol, and not where the user has turned it off."""
import struct

import pytest
from scapy.layers.inet import GRE, ICMP, IP, UDP, fragment
from scapy.layers.l2 import Dot1Q
from scapy.layers.vxlan import VXLAN

from carriers import PORTS, send_alone, signal
from harness import ENABLED, SAMPLES, TRACE, WITHDRAWN, uat
from packets import bgp, frames, headers, pcep
from packets.frames import ethernet
from packets.options import Carrier, E2e, Trace

OUTER = IP(src="203.0.113.1", dst="203.0.113.2")
TUNNELS = [
    lambda packet: ethernet() / Dot1Q(vlan=5) / Dot1Q(vlan=6) / packet,
    lambda packet: ethernet() / OUTER / GRE() / packet,
    lambda packet: ethernet() / OUTER / UDP(sport=50000, dport=4789) / VXLAN(flags=8) / ethernet() / packet,
    lambda packet: ethernet(type=0x8847) / (headers.label_stack(16009) + bytes(packet)),
]

both_carriers = pytest.mark.parametrize("carrier", Carrier, ids=lambda carrier: carrier.value)


@both_carriers
def test_tunnels_and_ipv6(tshark, capture, carrier):
    for tunnel in TUNNELS:
        capture.connect(PORTS[carrier], encapsulate=tunnel)[0].send(signal(carrier, Trace()))
    capture.connect(PORTS[carrier], "2001:db8::1", "2001:db8::3")[0].send(signal(carrier, Trace()))
    assert tshark.decode(capture).column("ifit.active") == [[TRACE]] * 5


@both_carriers
def test_several_messages_over_several_segments(tshark, capture, carrier):
    first, second, third = (signal(carrier, Trace(namespace)) for namespace in (1, 2, 3))
    capture.connect(PORTS[carrier])[0].send_split(first + second + third, [30, len(first + second) + 25])
    assert tshark.decode(capture).column("ifit.namespace") == [[], [1, 2], [3]]


@both_carriers
def test_decode_as(tshark, capture, carrier):
    send_alone(capture, 11790, signal(carrier, Trace()))
    assert tshark.decode(capture, "-d", f"tcp.port==11790,{carrier.value}")[1]["ifit.active"] == [TRACE]


def test_ip_fragments(tshark, capture):
    packet = IP(capture.connect(bgp.PORT)[0].segment(signal(Carrier.BGP, Trace()))[14:])
    for part in fragment(packet, 64):
        last = capture.add(ethernet() / part)
    assert tshark.decode(capture)[last]["ifit.active"] == [TRACE]


def test_bgp_inside_bmp(tshark, capture):
    router, _ = capture.connect(bgp.BMP_PORT)
    routes = [bgp.bmp_route(f"192.0.2.{peer}", signal(Carrier.BGP, Trace(peer))) for peer in (5, 6, 7)]
    router.send(routes[0] + routes[1])
    router.send_split(routes[2], [70])
    decoded = tshark.decode(capture, "-d", f"tcp.port=={bgp.BMP_PORT},bmp")
    assert decoded.column("ifit.namespace") == [[5, 6], [], [7]]
    assert decoded.column("ifit.change") == [[ENABLED, ENABLED], [], [ENABLED]]


def test_labels_under_any_encapsulation(tshark, capture):
    tagged, in_gre, in_udp, in_ip = (headers.label_stack(16009, 15001) + frames.ipv4_probe(n) for n in range(1, 5))
    pseudowire = headers.label_stack(15001, 30000) + bytes(4) + frames.labelled(16002, 16009, 15001)
    capture.add(ethernet() / Dot1Q(type=0x8847) / tagged)
    capture.add(ethernet() / OUTER / GRE(proto=0x8847) / in_gre)
    capture.add(ethernet() / OUTER / UDP(sport=50000, dport=6635) / in_udp)
    capture.add(ethernet() / IP(src=OUTER.src, dst=OUTER.dst, proto=137) / in_ip)
    capture.add(ethernet(type=0x8847) / pseudowire)
    decoded = tshark.decode(capture, *uat([15001]), "-d", "mpls.label==30000,pwethcw")
    assert decoded.column("psid.position") == [[2], [2], [2], [2], [1, 3]]


@pytest.mark.parametrize("tunnel", range(len(TUNNELS)))
def test_a_gap_and_a_close_inside_a_tunnel(tshark, capture, tunnel):
    controller, headend = capture.connect(bgp.PORT, encapsulate=TUNNELS[tunnel])
    for color in range(1, 5):
        controller.send(bgp.announce(bgp.ifit(E2e()), to=bgp.nlri(color)))
    headend.send(bgp.keepalive())
    controller.send(b"", flags="FA")
    whole = tshark.decode(capture)
    assert whole.findings == {} and whole.column("ifit.change") == [[ENABLED]] * 4 + [[], [WITHDRAWN] * 4]
    del capture.frames[2]
    assert list(tshark.decode(capture).findings.values()) == [["ifit.incomplete"]]


def test_a_quoted_message_changes_no_state(tshark, capture):
    controller, _ = capture.connect(bgp.PORT)
    quoted = controller.segment(signal(Carrier.BGP, E2e()))
    controller.sequence -= len(signal(Carrier.BGP, E2e()))
    capture.add(ethernet() / OUTER / ICMP(type=11) / quoted[14:])
    controller.send(signal(Carrier.BGP, Trace()))
    assert tshark.decode(capture)[2]["ifit.change"] == [ENABLED]


def test_the_rest_of_a_message_that_began_before_the_capture(tshark, capture):
    message = signal(Carrier.BGP, Trace())
    capture.connect(bgp.PORT)[0].send(message[40:] + message)
    capture.connect(pcep.PORT)[0].send(struct.pack("!I", 4) + signal(Carrier.PCEP, Trace())[40:])
    decoded = tshark.decode(capture)
    assert (decoded.column("ifit.active"), decoded.findings) == ([[TRACE], []], {})


def test_a_read_filter_renumbers_frames(tshark):
    decoded = tshark.one_run(SAMPLES / "bgp-findings.pcapng", "-2", "-R", "ifit.policy.color in {3, 8}")
    assert decoded.findings == {1: ["ifit.bad_length"], 2: ["ifit.unknown_option"]}


HEURISTICS = {
    "ifit_bgp": lambda capture: send_alone(capture, bgp.PORT, signal(Carrier.BGP, Trace())),
    "ifit_pcep": lambda capture: send_alone(capture, pcep.PORT, signal(Carrier.PCEP, Trace())),
    "ifit_ipv6": lambda capture: capture.add(frames.ipv6(headers.hop_by_hop(headers.mark_option(20)))),
    "ifit_srh": lambda capture: capture.add(frames.ipv6(headers.srh(["2001:db8::9"], headers.mark_tlv(21)))),
    "ifit_mpls": lambda capture: capture.add(frames.labelled(16009, headers.flow_id_group(22))),
    "ifit_ioam": lambda capture: capture.add(frames.ipv6(headers.hop_by_hop(headers.ioam_dex()))),
    "psid_mpls": lambda capture: capture.add(frames.labelled(15001)),
    "psid_bgp": lambda capture: send_alone(capture, bgp.PORT, bgp.announce(bgp.segment_list(bgp.path_segment(17)))),
    "psid_pcep": lambda capture: send_alone(capture, pcep.PORT,
                                            pcep.message(pcep.REPORT, pcep.lsp(1, pcep.path_segment(18)))),
}


@pytest.mark.parametrize("option, names, silenced", [
    ("--disable-heuristic", "ifit_bgp ifit_ipv6 ifit_mpls psid_mpls psid_pcep", None),
    ("--disable-heuristic", "ifit_pcep ifit_srh ifit_ioam psid_bgp", None),
    ("--disable-protocol", "ifit", [name for name in HEURISTICS if name.startswith("ifit")]),
    ("--disable-protocol", "psid", [name for name in HEURISTICS if name.startswith("psid")]),
    ("--disable-protocol", "ifit psid", list(HEURISTICS)),
])
def test_disabling(tshark, capture, option, names, silenced):
    for add in HEURISTICS.values():
        add(capture)
    decoded = tshark.decode(capture, *uat([15001]), *(word for name in names.split() for word in (option, name)))
    silent = {name for name, frame in zip(HEURISTICS, decoded.values()) if not frame.protocols}
    assert silent == set(silenced or names.split())
