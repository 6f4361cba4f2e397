"""Writes the fuzzers' first inputs, from the samples, into the folder given. packets.c has their form."""
import struct
import sys
from pathlib import Path

from scapy.layers.inet import TCP
from scapy.layers.l2 import Ether

from packets import bgp, frames, headers, pcep
from packets.capture import Capture
from packets.options import AltMark, Dex, Trace
from samples.__main__ import SAMPLES

TCP_KINDS = {bgp.PORT: 0, pcep.PORT: 1, bgp.BMP_PORT: 2}
MPLS, IPV6, REPLY, SECOND = 3, 4, 0x08, 0x10
FRAMES_A_SEED = 12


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


def record(frame, before):
    packet = Ether(frame.data)
    if TCP in packet:
        reply = packet.sport in TCP_KINDS
        flags = TCP_KINDS[packet.sport if reply else packet.dport] | REPLY * reply
        body = frame.data[54:]
    else:
        flags = (MPLS if packet.type == frames.MPLS_ETHERTYPE else IPV6) | SECOND * (frame.interface % 2)
        body = frame.data[14:]
    return struct.pack("!bxHB", round((frame.time - before.time) * 10), 1 + len(body), flags) + body


def main(folder):
    for name in ("packets", "labels"):
        (folder / name).mkdir(parents=True, exist_ok=True)
    for sample in (*SAMPLES, monitored, followed_and_stopped):
        capture = Capture()
        sample(capture)
        kept = capture.frames[:FRAMES_A_SEED]
        (folder / "packets" / sample.__name__).write_bytes(b"".join(map(record, kept, kept[:1] + kept)))
    table = (Path(__file__).parents[2] / "test-captures/labels.csv").read_text() + "20000-20999,x,0-99\n"
    for encoding, delimiter in (("utf-8", ","), ("utf-8-sig", ";"), ("utf-16", "\t")):
        (folder / "labels" / encoding).write_bytes(table.replace(",", delimiter).encode(encoding))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
