"""Writes the fuzzers' first inputs, from the samples, into the folder given. stand_in.h has their form."""
import struct
import sys
from pathlib import Path

from scapy.layers.inet import TCP
from scapy.layers.l2 import Ether

from packets import bgp, frames, headers, pcep, ping
from packets.capture import Capture
from packets.network import Encoding, Layout, Network, Point
from packets.options import AltMark, Dex, Trace, pcep_tlv
from samples.__main__ import SAMPLES

TCP_KINDS = {bgp.PORT: 0, pcep.PORT: 1, bgp.BMP_PORT: 2}
MPLS, IPV6, FIN, LINK, PING, REPLY, SECOND = 3, 4, 5, 6, 7, 0x08, 0x10
FRAMES_A_SEED = 30


def monitored(capture):
    router, _ = capture.connect(bgp.BMP_PORT)
    for message in (bgp.bmp_peer_up("::5"), bgp.bmp_route("::5", bgp.announce(bgp.ifit(Trace()))),
                    bgp.bmp_peer_down("::5"), bgp.bmp_termination()):
        router.send(message)


def followed_and_stopped(capture):
    controller, _ = capture.connect(bgp.PORT)
    route = bgp.segment_list(bgp.path_segment(17001), frames.DESTINATION)
    for options in ((AltMark(period=1), Dex()), ()):
        controller.send(bgp.announce(route, bgp.ifit(*options)))
        for colour in (0, 1):
            capture.add(frames.ipv6(headers.hop_by_hop(headers.mark_option(4660, colour), headers.ioam_dex())),
                        at=capture.now + 12)
            capture.add(frames.labelled(17001, headers.flow_id_group(4660, colour, True)), interface=colour)


def restarted(capture):
    for colors in ((100, 200), (100,)):
        controller, headend = capture.connect(bgp.PORT)
        for message in (bgp.open_message(restart_time=5), bgp.keepalive()):
            controller.send(message)
            headend.send(message)
        for color in colors:
            controller.send(bgp.announce(bgp.segment_list("fc00:0:2::", "fc00:0:9::"), bgp.ifit(AltMark(color, 1)),
                                         to=bgp.nlri(color)))
        controller.send(bgp.refresh(True) + bgp.end_of_rib())
        capture.add(frames.ipv6(destination="fc00:0:2:9:e004::"), at=capture.now + 3)
        controller.send(b"", flags="FA")


def refused(capture):
    pcc, pce = capture.connect(pcep.PORT)
    for lsp_id in (1, 2):
        pcc.send(pcep.message(pcep.REPORT, pcep.lsp(7, pcep.identifiers(lsp_id), pcep.path_segment(17001), sync=True),
                              pcep.policy(1, bgp.ENDPOINT, "a", 200, 1), pcep.path_attrib(pcep.ifit(Dex())),
                              pcep.ero(9)))
        pce.send(pcep.update(lsp_id, 7, pcep.ifit(AltMark())))
    pcc.send(pcep.message(pcep.REPORT, pcep.srp(1), pcep.lsp(7, pcep.error_code(4))))
    pcc.send(pcep.end_of_sync())


def whole_lsp(psid, sids, packet):
    """Every object is present. mutator.c adds messages about the same LSP that leave some out."""
    def sample(capture):
        pcc, pce = capture.connect(pcep.PORT)
        objects = (pcep.lsp(7, pcep.symbolic_name("lsp0"), pcep.path_segment(psid)), pcep.policy(1, bgp.ENDPOINT),
                   pcep.bidirectional(1), pcep.path_attrib(pcep.ifit(Dex())), pcep.ero(*sids),
                   pcep.lspa(pcep.ifit(AltMark(period=1))))
        for peer, kind in ((pce, pcep.UPDATE), (pcc, pcep.REPORT)):
            peer.send(pcep.message(kind, pcep.srp(1), *objects))
            capture.add(packet)
        pcc.send(pcep.close())
    sample.__name__ = f"whole_lsp_{len(sids)}"
    return sample


WHOLE_LSPS = (whole_lsp(17001, [16009], frames.labelled(16009, 17001, headers.flow_id_group(4660))),
              whole_lsp("fc00:0:1::", ["fc00::", "fc00:0:2::"],
                        frames.ipv6(headers.srh(["fc00:0:1::", "fc00::", "fc00:0:2::"], left=1))))


def traced(capture):
    for serial in range(4):
        trace = headers.ioam_trace(trace_type=0xB00002, filled=[bytes([60 - n, 0, 0, n]) + bytes(12) for n in (1, 2)])
        capture.add(frames.ipv6(headers.hop_by_hop(trace, headers.ioam_dex(sequence=2 * serial)), serial=serial))


def other_forms(capture):
    controller, _ = capture.connect(bgp.PORT)
    controller.send(bgp.announce(bgp.segment_list(bgp.path_segment(17001), 16009), bgp.ifit(AltMark(), Trace()),
                                 bgp.segment_list(bgp.path_segment("::7"), "::8", "::9")))
    controller.send(bgp.tail(bgp.ENDPOINT, 0x0800) + bgp.tail("::9", 0))
    for serial in (0, 2):
        extension = headers.mark_extension(sent=0, control=bytes(4), sequence=serial)
        capture.add(frames.ipv6(headers.srh(["::7", "::8", "::9"], headers.mark_tlv(4660, extension=extension),
                                            left=1)))
    capture.add(frames.ipv6(headers.hop_by_hop(headers.mark_option(1, reserved=16, rest=bytes(8)))))
    capture.add(frames.indicated((16009, 4, (9, 0x10), 9, 17001), headers.indicated(4660, more=bytes(4))))
    request = ping.request((16009, 17001), pcep_tlv(1, ping.fec(7, 2)), pcep_tlv(21, bytes(4) + ping.fec()))
    capture.add(request[:22] + request[50:], "ping")
    capture.add(request[:22] + ping.reply(3)[42:], "ping")


def measured(identical):
    def sample(capture):
        network = Network([[Point("a")], [Point("b", delay=0.1)]], Encoding.FLOW_ID, 14, 0.3, 3, identical=identical)
        packets = network.run()
        for interface, point in enumerate(network.points):
            for frame in network.frames_at(point, packets)[1:-1]:
                capture.add(frame.data[:70], at=frame.time, interface=interface)
    sample.__name__ = f"measured_{identical}"
    return sample


def mirrored():
    network = Network([[Point("a")]], Encoding.PSID, 2)
    frame = network.frames_at(network.points[0], network.run(), Layout.ERSPAN)[1].data[:112]
    return struct.pack("!bxHB", 0, len(frame), LINK) + frame[1:]


def record(frame, before):
    packet = Ether(frame.data)
    if TCP in packet:
        reply = packet.sport in TCP_KINDS
        flags = (FIN if packet[TCP].flags.F else TCP_KINDS[packet.sport if reply else packet.dport]) | REPLY * reply
        body = frame.data[54:]
    else:
        flags = (MPLS if packet.type == frames.MPLS_ETHERTYPE else IPV6) | SECOND * (frame.interface % 2)
        flags = PING if frame.note == "ping" else flags
        body = frame.data[14:]
    return struct.pack("!bxHB", round((frame.time - before.time) * 10), 1 + len(body), flags) + body


def main(folder):
    for name in ("packets", "labels"):
        (folder / name).mkdir(parents=True, exist_ok=True)
    (folder / "packets/mirrored").write_bytes(mirrored())
    for sample in (*SAMPLES, *WHOLE_LSPS, monitored, followed_and_stopped, restarted, refused, traced, other_forms,
                   measured(False), measured(True)):
        capture = Capture()
        sample(capture)
        kept = capture.frames[:FRAMES_A_SEED]
        (folder / "packets" / sample.__name__).write_bytes(b"".join(map(record, kept, kept[:1] + kept)))
    table = (Path(__file__).parents[2] / "test-captures/labels.csv").read_text() + "20000-20999,x,0-99\n"
    for encoding, delimiter in (("utf-8", ","), ("utf-8-sig", ";"), ("utf-16", "\t")):
        (folder / "labels" / encoding).write_bytes(table.replace(",", delimiter).encode(encoding))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
