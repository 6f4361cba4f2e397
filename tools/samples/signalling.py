"""Samples of BGP and PCEP."""
from packets import bgp, pcep
from packets.capture import Capture
from packets.options import AltMark, Dex, E2e, IncrementalTrace, RawOption, Trace


def bgp_ifit(capture: Capture) -> None:
    """The life of two SR Policies in BGP. Nothing is wrong."""
    controller, headend = capture.connect(bgp.PORT)
    gold = bgp.policy_name("gold") + bgp.segment_list(16002, 16009)
    silver = bgp.policy_name("silver") + bgp.segment_list("2001:db8::2", "2001:db8::9")
    silver_nlri = bgp.nlri(200, "2001:db8::9")
    controller.send(bgp.open_message(), "The controller's OPEN")
    headend.send(bgp.open_message("192.0.2.3"), "The headend's OPEN")
    controller.send(bgp.announce(gold, bgp.ifit(Trace(), AltMark(hop_by_hop=True))),
                    "Color 100 gets a Pre-allocated Trace in namespace 123, and marks flow 4660 every 10 s")
    controller.send(bgp.announce(silver, bgp.ifit(IncrementalTrace(7), Dex(7), E2e(7)), to=silver_nlri),
                    "Color 200, with an IPv6 endpoint, gets an Incremental Trace, Direct Export and Edge-to-Edge")
    controller.send(bgp.announce(gold, bgp.ifit(Trace(), AltMark(period=30, hop_by_hop=True))),
                    "Color 100's period goes to 30 s")
    controller.send(bgp.announce(gold, bgp.ifit()), "An empty sub-TLV stops IFIT on color 100")
    controller.send(bgp.withdraw(silver_nlri), "Color 200 is withdrawn")


def bgp_findings(capture: Capture) -> None:
    """One fault a frame in BGP, each on its own color."""
    controller, _ = capture.connect(bgp.PORT)
    faults = [
        (bgp.ifit(Trace(), IncrementalTrace(), E2e()), "`conflict`: both trace options; Edge-to-Edge stays active"),
        (bgp.ifit(E2e(), E2e(5)), "`duplicate`: Edge-to-Edge twice"),
        (bgp.ifit(RawOption(1, bytes.fromhex("007b0000f0000000"))), "`bad_length`: a trace option in PCEP's layout"),
        (bgp.ifit(bytes.fromhex("0508012340a0")), "`overrun`: an option longer than its sub-TLV"),
        (bgp.ifit(Trace(reserved=1)), "`reserved`: a reserved bit"),
        (bgp.ifit(E2e(e2e_type=0xC000)), "`invalid_value`: both sequence numbers"),
        (bgp.ifit(AltMark(1, period=0)), "`doubtful_value`: period 0"),
        (bgp.ifit(RawOption(9, b"ab"), Dex()), "`unknown_option`: type 9, then Direct Export"),
        (bgp.ifit(AltMark(2), kind=99), "`type_guessed`: sub-TLV type 99"),
        (bgp.ifit(AltMark(2)), "`flowmon_reused`: the FlowMonID of the frame before"),
    ]
    for color, (subtlv, note) in enumerate(faults, 1):
        controller.send(bgp.announce(subtlv, to=bgp.nlri(color)), note)
    last = controller.segment(bgp.announce(bgp.ifit(Trace(), Dex()), to=bgp.nlri(11)))
    capture.add(last, "`truncated`: the snap length cuts the second option", snap=len(last) - 6)


def pcep_ifit(capture: Capture) -> None:
    """The life of a PCE-initiated LSP. Nothing is wrong."""
    pcc, pce = capture.connect(pcep.PORT, "192.0.2.3", "192.0.2.1")
    both = pcep.ifit(Trace(), AltMark(end_to_end=True))
    slower = pcep.ifit(AltMark(period=30, end_to_end=True))
    pcc.send(pcep.open_message(pcep.capability(0x11)), "The PCC offers Pre-allocated Trace and marking")
    pce.send(pcep.open_message(pcep.capability()), "The PCE offers every method")
    pce.send(pcep.initiate(1, "gold", both), "PCInitiate: \"gold\", with a trace and marking of flow 4660 every 10 s")
    pcc.send(pcep.report(1, 7, both), "PCRpt: it is LSP 7")
    pce.send(pcep.update(2, 7, slower), "PCUpd: only the period is sent, now 30 s; the trace carries over")
    pcc.send(pcep.report(2, 7, slower), "PCRpt: done")
    pce.send(pcep.update(3, 7, pcep.ifit()), "PCUpd: an empty TLV, so all is as before")
    pce.send(pcep.update(4, 7), "PCUpd: no TLV, so IFIT stops")
    pcc.send(pcep.message(pcep.REPORT, pcep.lsp(7, remove=True)), "PCRpt: the LSP is removed")


def pcep_findings(capture: Capture) -> None:
    """PCEP peers that disagree."""
    pcc, pce = capture.connect(pcep.PORT, "192.0.2.3", "192.0.2.1")
    pcc.send(pcep.open_message(pcep.capability(0x01)), "The PCC offers marking only")
    pce.send(pcep.open_message(pcep.capability()), "The PCE offers every method")
    pce.send(pcep.update(1, 7, pcep.ifit(Dex())), "`not_advertised`: Direct Export on LSP 7")
    pcc.send(pcep.message(pcep.ERROR, pcep.srp(1), pcep.error(19, 255)), "`rejected`: PCErr answers it")
    pce.send(pcep.update(2, 8, pcep.ifit(AltMark())), "PCUpd: marking every 10 s on LSP 8")
    pcc.send(pcep.report(2, 8, pcep.ifit(AltMark(period=30))), "`report_mismatch`: the PCC reports 30 s")
    pce.send(pcep.message(pcep.UPDATE, pcep.srp(3), pcep.lsp(9, pcep.ifit(AltMark(5))), pcep.ero(16009)),
             "`misplaced`: the TLV is in the LSP object")
    pce.send(pcep.close(), "Close: IFIT ends on LSP 8")
