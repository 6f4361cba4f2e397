"""Samples with data packets."""
from packets import bgp, frames, headers, pcep
from packets.capture import Capture
from packets.options import AltMark, Trace


def psid_nesting(capture: Capture) -> None:
    """Figure 2 of draft-ietf-spring-mpls-path-segment-07: one packet at A, B, C and D, each a capture interface.
    Needs `labels.csv`."""
    capture.add(frames.labelled(16001, 16002, 15012, 24023, 24034, 15014),
                "At A: the SIDs to B, s-PSID(A>B), BSID(B>C), BSID(C>D), e-PSID(A>D)", interface=0)
    capture.add(frames.labelled(16005, 16003, 15023, 24034, 15014),
                "At B: the SIDs to C, s-PSID(B>C), BSID(C>D), e-PSID(A>D)", interface=1)
    capture.add(frames.labelled(16006, 16004, 15014), "At C: the SIDs to D, e-PSID(A>D)", interface=2)
    capture.add(frames.labelled(15014), "At D: e-PSID(A>D) alone", interface=3)


def psid_stacks(capture: Capture) -> None:
    """Stacks that are right, then one fault a frame. Needs `labels.csv`."""
    stacks: list[tuple[tuple[headers.Label, ...], str]] = [
        ((16002, 16009, 15001), "\"gold\" under its last SID: the primary of a protection group"),
        ((16003, 16009, 15002), "Its secondary"),
        ((16002, 16001, 15101), "The reverse of \"gold\""),
        ((15001, 30000), "\"gold\" on top after penultimate-hop popping, above a service label"),
        ((16009, 7, (15002, 0), 15001), "\"gold\" under an entropy pair whose value only looks like a PSID"),
        ((16008, 15001), "The same number under another SID is someone else's label"),
        ((16009, 16002, 15001), "`misplaced`: a label between the last SID and the PSID"),
        ((16009, (15001, 0)), "`ttl_zero`"),
        ((16002, 16009, (15001, 255)), "`ttl_mismatch`"),
        ((16009, 13, 15001), "`gal_above`"),
        ((15500,), "`ambiguous`: two egresses use 15500, and its last SID is gone"),
    ]
    for serial, (labels, note) in enumerate(stacks):
        capture.add(frames.labelled(*labels, serial=serial), note)
    capture.add(frames.labelled(16009, 15001, bottom=False), "`bottom_bit_clear`")


def psid_learned(capture: Capture) -> None:
    """Labels learned from BGP and PCEP. Needs no table."""
    controller, _ = capture.connect(bgp.PORT)
    pcc, pce = capture.connect(pcep.PORT, "192.0.2.3", "192.0.2.1")
    reverse = bgp.reverse_list(bgp.path_segment(17101), 16002, 16001)
    capture.add(frames.labelled(16009, 17001), "17001 before it is announced: a plain label")
    controller.send(bgp.announce(bgp.policy_name("blue"),
                                 bgp.segment_list(bgp.path_segment(17001), 16002, 16009, reverse)),
                    "BGP: \"blue\" has PSID 17001, and 17101 on the way back")
    capture.add(frames.labelled(16002, 16009, 17001, serial=1), "A packet on \"blue\"")
    capture.add(frames.labelled(16002, 16001, 17101, serial=2), "A packet on its reverse")
    controller.send(bgp.withdraw(), "BGP: \"blue\" is withdrawn")
    capture.add(frames.labelled(16009, 17001, serial=3), "17001 is a plain label again")
    pcc.send(pcep.open_message(pcep.setup_types(pcep.sr_capability(msd=3))), "PCEP: the PCC's MSD is 3")
    pce.send(pcep.open_message(), "PCEP: the PCE's OPEN")
    for plsp_id, name, label, sids, note in (
            (1, "east", 18001, (16002, 16009), "PCUpd: \"east\" has PSID 18001"),
            (2, "west", 18002, (16005, 16002, 16001), "PCUpd: its reverse, \"west\"; `msd_exceeded` by 4 labels")):
        pce.send(pcep.message(pcep.UPDATE, pcep.srp(plsp_id),
                              pcep.lsp(plsp_id, pcep.symbolic_name(name), pcep.path_segment(label)),
                              pcep.bidirectional(5, reverse=name == "west"), pcep.ero(*sids)), note)
    capture.add(frames.labelled(16009, 18001, serial=4), "A packet on \"east\"")


def data_plane(capture: Capture) -> None:
    """Each encoding of telemetry in a data packet, without signalling."""
    segments = ["2001:db8::2", frames.DESTINATION]
    capture.add(frames.ipv6(headers.hop_by_hop(headers.mark_option(1001, 1))), "AltMark in a Hop-by-Hop header")
    capture.add(frames.ipv6(headers.destination(headers.mark_option(1002, 0, True))), "AltMark in a Destination header")
    capture.add(frames.ipv6(headers.srh(segments, headers.mark_tlv(1003, 1), left=0)), "AltMark in an SRH TLV")
    capture.add(frames.labelled(16009, headers.flow_id_group(1004, 1)), "An MPLS Flow-ID label")
    capture.add(frames.ipv6(headers.hop_by_hop(headers.ioam_trace())), "IOAM Pre-allocated Trace")
    capture.add(frames.ipv6(headers.hop_by_hop(headers.ioam_trace(incremental=True))), "IOAM Incremental Trace")
    capture.add(frames.ipv6(headers.hop_by_hop(headers.ioam_dex(sequence=5))), "IOAM Direct Export")
    capture.add(frames.ipv6(headers.destination(headers.ioam_e2e())), "IOAM Edge-to-Edge")


def _story_packets(capture: Capture, start: int, end: int, periods: dict[int, int]) -> None:
    """Two packets a second from each headend, seen at both capture points. Gold loses one in 40."""
    for serial in range(2 * start, 2 * end):
        for flow, period in periods.items():
            sent = serial / 2 + (flow - 4659) / 10
            mark = headers.mark_option(flow, int(sent // period) % 2, timed=serial % 4 == 0)
            extension = headers.hop_by_hop(mark, *([headers.ioam_trace()] if flow == 4660 else []))
            source = f"2001:db8::{flow - 4657}"
            note = f"Both flows at both capture points, from {start} s to {end} s"
            capture.add(frames.ipv6(extension, serial=serial, source=source), note, at=sent)
            if flow != 4660 or serial % 40 != 15:
                capture.add(frames.ipv6(extension, serial=serial, source=source, hop_limit=62), note,
                            at=sent + 0.004 + serial % 3 / 1000, interface=1)


def story(capture: Capture) -> None:
    """A policy is signalled, traffic follows it, the period changes, and one router does not follow.
    See the [walk-through](../docs/walk-through.md)."""
    to_gold, _ = capture.connect(bgp.PORT, server="192.0.2.3")
    to_silver, _ = capture.connect(bgp.PORT, server="192.0.2.4")
    route = bgp.segment_list(frames.DESTINATION)

    def signal(period: int, at: float, note: str) -> None:
        to_gold.send(bgp.announce(bgp.policy_name("gold"), route, bgp.ifit(Trace(), AltMark(4660, period, True))),
                     f"\"gold\": a trace, and {note}", at)
        to_silver.send(bgp.announce(bgp.policy_name("silver"), route, bgp.ifit(AltMark(4661, period, True)),
                                    to=bgp.nlri(200), headends=["192.0.2.4"]), f"\"silver\": {note}", at + 0.01)

    signal(2, 0, "marking every 2 s")
    _story_packets(capture, 0, 12, {4660: 2, 4661: 2})
    signal(6, 12, "marking every 6 s")
    _story_packets(capture, 12, 37, {4660: 6, 4661: 2})
