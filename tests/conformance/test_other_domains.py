"""Telemetry that a path's packet may have besides the path's own: in other namespaces, and in its payload."""
import json

from scapy.layers.inet6 import IPv6

from harness import pick
from packets import bgp, frames, headers
from packets.headers import destination, hop_by_hop, ioam_dex, ioam_e2e, ioam_trace, mark_option
from packets.options import AltMark, Dex, E2e, Trace

IPV6_PROTOCOL, LOOPBACK, NODE_ID = 41, 4, 0x800000
OWN, OTHER = 123, 9
MISMATCH = ["ifit.ioam.mismatch"]


class Policy:
    """It has SIDs and a Path Segment of its own, so that many can share a capture."""

    def __init__(self, controller, color, *options, in_mpls=False):
        self.sids, self.labels = [f"2001:db8:{color}::1", f"2001:db8:{color}::2"], (16009, 15000 + color)
        route = (bgp.path_segment(self.labels[1]), 16009) if in_mpls else self.sids
        controller.send(bgp.announce(bgp.segment_list(*route), bgp.ifit(*options), to=bgp.nlri(color)))
        self.in_mpls = in_mpls

    def packet(self, outer=(), last=(), inner=()):
        """Options of its Hop-by-Hop header, of its Destination header, and of its payload's Hop-by-Hop header."""
        payload = bytes(frames.ipv6_probe(*[hop_by_hop(*inner)] * bool(inner), source="2001:db8:c::1",
                                          destination="2001:db8:c::2"))
        if self.in_mpls:
            return bytes(frames.ethernet(type=frames.MPLS_ETHERTYPE)) + headers.label_stack(*self.labels) + payload
        first, chain = headers.chain((*[hop_by_hop(*outer)] * bool(outer), headers.srh(self.sids),
                                      *[destination(*last)] * bool(last)), IPV6_PROTOCOL)
        return bytes(frames.ethernet() / IPv6(src=frames.SOURCE, dst=self.sids[0], nh=first) / (chain + payload))


def test_only_the_paths_own_ioam_is_held_to_its_signalling(tshark, capture):
    own, other = ioam_trace(OWN), ioam_trace(OTHER)
    cases = [  # signalled, sent, and whether that is a mismatch
        ([Trace()], dict(outer=[own, other]), False),
        ([Trace()], dict(outer=[other, own]), False),
        ([Trace()], dict(outer=[ioam_dex(OTHER), own]), False),
        ([E2e()], dict(outer=[other], last=[ioam_e2e(OWN)]), False),
        ([Trace()], dict(outer=[other]), True),
        ([Trace()], dict(outer=[other, ioam_trace(OWN, NODE_ID)]), True),
        ([Trace()], dict(outer=[own, ioam_dex(OWN)]), True),
        ([Trace(), E2e()], dict(outer=[other], last=[ioam_e2e(OWN)]), True),
        ([Trace()], dict(outer=[own], inner=[other]), False),
        ([Trace()], dict(outer=[own], inner=[ioam_trace(OWN, NODE_ID)]), False),
        ([Trace()], dict(inner=[other]), False),
        ([Trace()], dict(outer=[other], inner=[own]), True),
        ([Trace(OWN, NODE_ID, LOOPBACK)], dict(outer=[ioam_trace(OWN, NODE_ID)]), False),
        ([Trace(OWN, NODE_ID, LOOPBACK)], dict(outer=[ioam_trace(OWN, NODE_ID, LOOPBACK)]), False),
        ([Trace(OWN, NODE_ID)], dict(outer=[ioam_trace(OWN, NODE_ID, LOOPBACK)]), True),
    ]
    controller, _ = capture.connect(bgp.PORT)
    expected = {capture.add(Policy(controller, color, *signalled).packet(**sent)): is_mismatch
                for color, (signalled, sent, is_mismatch) in enumerate(cases, 1)}
    for color, sent, is_mismatch in ((51, own, False), (52, other, False), (53, ioam_trace(OWN, NODE_ID), True)):
        expected[capture.add(Policy(controller, color, Trace(), in_mpls=True).packet(inner=[sent]))] = is_mismatch
    assert tshark.decode(capture).findings == {number: MISMATCH for number, wrong in expected.items() if wrong}


def test_another_namespace_is_no_fault_in_a_cut_packet_or_after_a_stop(tshark, capture):
    controller, _ = capture.connect(bgp.PORT)
    policy = Policy(controller, 1, E2e())
    whole = policy.packet(outer=[ioam_trace(OTHER)], last=[ioam_e2e(OWN)])
    capture.add(whole, snap=whole.index(ioam_e2e(OWN)))
    controller.send(bgp.withdraw(bgp.nlri(1)), at=1)
    capture.add(policy.packet(last=[ioam_e2e(OTHER)]), at=60)
    still = capture.add(whole)
    assert tshark.decode(capture).findings == {still: ["ifit.after_stop"]}


def test_a_payloads_ioam_does_not_prove_that_the_path_has_it(check, tshark, capture):
    controller, _ = capture.connect(bgp.PORT)
    capture.add(Policy(controller, 1, Trace()).packet(outer=[ioam_trace()]))
    capture.add(Policy(controller, 2, Trace()).packet(inner=[ioam_trace()]))
    result = check("--require-traffic", tshark.path_of(capture))
    [error] = [line for line in result.stdout.splitlines() if ": error: " in line]
    assert result.returncode == 1 and "color 2 to" in error and "no packet carries it" in error


def test_a_packet_and_its_payload_are_each_blamed_on_their_own_path(check, tshark, capture):
    controller, _ = capture.connect(bgp.PORT)
    controller.send(bgp.announce(bgp.ifit(Dex(OTHER, flow_id=5)), to=bgp.nlri(2), headends=["192.0.2.4"]))
    capture.add(Policy(controller, 1, Trace()).packet(outer=[ioam_trace(OWN, NODE_ID)],
                                                      inner=[ioam_dex(OTHER, NODE_ID, flow_id=5)]))
    [result] = json.loads(check("--json", tshark.path_of(capture)).stdout)["captures"]
    assert [(each["name"], each["path"].split(" to ")[0], each["device"]) for each in result["findings"]] == [
        (*MISMATCH, "color 1", bgp.HEADEND), (*MISMATCH, "color 2", "192.0.2.4")]


def test_a_payloads_mark_is_not_the_paths(tshark, capture):
    """A path whose packets have only their payload's mark is not marked, rather than marked wrongly."""
    controller, _ = capture.connect(bgp.PORT)
    marked, bare = (Policy(controller, color, AltMark(color, 1)) for color in (1, 2))
    labelled = Policy(controller, 3, AltMark(3, 1), in_mpls=True)
    for second in range(1, 5):
        foreign = [mark_option(77, second % 2)]
        for packet in (marked.packet(outer=[mark_option(1, second % 2)], inner=foreign), bare.packet(inner=foreign),
                       labelled.packet(inner=foreign)):
            capture.add(packet, at=second)
    decoded = tshark.decode(capture)
    assert [(decoded[n]["ifit.path.color"], names) for n, names in decoded.findings.items()] == [
        ([2], ["ifit.mark.missing"]), ([3], ["ifit.mark.missing"])]
    assert pick(tshark.table(capture, "ifit,policies"), "Packets") == [(4,)] * 3
