"""Things whose numbers and addresses are neighbours stay apart."""
from itertools import product

from carriers import bgp_session, pcep_session
from harness import pick
from packets import bgp, frames, headers, pcep
from packets.options import AltMark, Dex, Trace

COLORS = range(100, 104)


def routers(count, first=10):
    return [f"192.0.2.{host}" for host in range(first, first + count)]


def test_a_mesh_of_colors_endpoints_and_headends(tshark, capture):
    controller, _ = bgp_session(capture)
    mesh = list(product(COLORS, routers(6) + ["2001:db8::1", "2001:db8::2"], routers(3, first=3)))
    for flow, (color, endpoint, headend) in enumerate(mesh, 1):
        distinguisher = int(headend.split(".")[-1])
        controller.send(bgp.announce(bgp.ifit(AltMark(flow, 1)), to=bgp.nlri(color, endpoint, distinguisher),
                                     headends=[headend]))
    assert pick(tshark.table(capture, "ifit,policies"), "Policy", "Headend", "Methods", "State", "Findings") == [
        (f"color {color} to {endpoint}", headend, f"AltMark(flow {flow}, 1 s)", "active", "-")
        for flow, (color, endpoint, headend) in enumerate(mesh, 1)]


def test_lsps_of_neighbouring_routers(tshark, capture):
    expected = []
    for router in routers(6):
        _, pcc = pcep_session(capture, pcc=router)
        for plsp_id in range(1, 5):
            flow = len(expected) + 1
            name = [pcep.symbolic_name(f"path {plsp_id}")] if plsp_id > 2 else []
            pcc.send(pcep.message(pcep.REPORT, pcep.lsp(plsp_id, *name), pcep.ero(16009),
                                  pcep.lspa(pcep.ifit(AltMark(flow, 1)))))
            expected.append((router, f"AltMark(flow {flow}, 1 s)", "active", "-"))
    assert pick(tshark.table(capture, "ifit,policies"), "Headend", "Methods", "State", "Findings") == expected


def test_a_distinguisher_is_never_taken_for_an_lsp(tshark, capture):
    controller, _ = bgp_session(capture)
    _, pcc = pcep_session(capture)
    for number in range(1, 4):
        controller.send(bgp.announce(bgp.ifit(Trace()), to=bgp.nlri(distinguisher=number)))
        pcc.send(pcep.message(pcep.REPORT, pcep.lsp(number), pcep.policy(100, bgp.ENDPOINT), pcep.ero(16009)))
    assert [str(row["Candidates"]) for row in tshark.table(capture, "ifit,policies")] == ["6"]


def colors_of_packets(tshark, capture, packets):
    numbers = [capture.add(packet) for packet in packets]
    decoded = tshark.decode(capture)
    assert decoded.findings == {}
    return [decoded[number]["ifit.path.color"] for number in numbers]


def test_dex_flow_ids_of_neighbouring_namespaces(tshark, capture):
    controller, _ = bgp_session(capture)
    flows = list(product(range(1, 5), range(70, 74)))
    for color, (namespace, flow_id) in enumerate(flows, 1):
        controller.send(bgp.announce(bgp.ifit(Dex(namespace=namespace, flow_id=flow_id)), to=bgp.nlri(color)))
    packets = [frames.ipv6(headers.hop_by_hop(headers.ioam_dex(namespace, flow_id=flow_id)))
               for namespace, flow_id in flows]
    assert colors_of_packets(tshark, capture, packets) == [[color] for color in range(1, len(flows) + 1)]


def test_sids_of_neighbouring_blocks(tshark, capture):
    controller, _ = bgp_session(capture)
    routes = [[f"fc00:{block}:{node}::", f"fc00:{block}:9::"] for block, node in product(range(4), range(2, 6))]
    for color, sids in enumerate(routes, 1):
        controller.send(bgp.announce(bgp.segment_list(*sids), bgp.ifit(Trace()), to=bgp.nlri(color)))
    packets = [frames.ipv6(headers.hop_by_hop(headers.ioam_trace()), headers.srh(sids), destination=sids[0])
               for sids in routes]
    assert colors_of_packets(tshark, capture, packets) == [[color] for color in range(1, len(routes) + 1)]


def test_associations_of_neighbouring_sources(tshark, capture):
    _, pcc = pcep_session(capture)
    pairs = list(product(range(1, 4), routers(3)))
    labels = range(15000, 15000 + 2 * len(pairs))
    for at, label in enumerate(labels):
        association_id, source = pairs[at // 2]
        pcc.send(pcep.message(pcep.REPORT, pcep.lsp(at + 1, pcep.path_segment(label)),
                              pcep.association(8, association_id, source=source), pcep.ero(16009)))
    numbers = [capture.add(frames.labelled(16009, label)) for label in labels]
    decoded = tshark.decode(capture)
    assert [decoded[number]["psid.reverse_label"] for number in numbers] == [[label ^ 1] for label in labels]


def test_tail_communities_of_neighbouring_endpoints(tshark, capture):
    controller, _ = bgp_session(capture)
    endpoints = routers(8)
    for at, endpoint in enumerate(endpoints):
        controller.send(bgp.tail(endpoint, 0x0800 if at % 2 else 0xF800))
    numbers = [controller.send(bgp.announce(bgp.ifit(Trace()), to=bgp.nlri(100, endpoint))) for endpoint in endpoints]
    assert tshark.decode(capture).findings == {number: ["ifit.not_advertised"] for number in numbers[1::2]}
