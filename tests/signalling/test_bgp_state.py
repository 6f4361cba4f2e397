"""Following candidate paths through BGP sessions."""
import pytest

from harness import ALTMARK, E2E, ENABLED, MODIFIED, SAMPLES, STALE, STOPPED, TRACE, UNCHANGED, WITHDRAWN, pick
from carriers import pcep_session
from packets import bgp, pcep
from packets.options import AltMark, E2e, IncrementalTrace, RawOption, Trace

ON = bgp.announce(bgp.ifit(Trace()))
AS_BMP = ("-d", f"tcp.port=={bgp.BMP_PORT},bmp")


def marking(flow=4660, **policy):
    return bgp.announce(bgp.ifit(AltMark(flow)), to=bgp.nlri(**policy))


def test_the_life_of_a_path(tshark, capture):
    steps = [
        (bgp.announce(bgp.ifit(Trace(), AltMark())), TRACE | ALTMARK, ENABLED),
        (bgp.announce(bgp.ifit(AltMark(), Trace())), TRACE | ALTMARK, UNCHANGED),
        (bgp.announce(bgp.ifit(Trace(), AltMark(period=30))), TRACE | ALTMARK, MODIFIED),
        (bgp.announce(bgp.ifit(E2e())), E2E, MODIFIED),
        (bgp.announce(bgp.ifit()), 0, STOPPED),
        (ON, TRACE, ENABLED),
        (bgp.announce(), 0, STOPPED),
        (bgp.announce(), 0, UNCHANGED),
        (ON, TRACE, ENABLED),
        (bgp.announce(bgp.ifit(Trace(), IncrementalTrace())), 0, STOPPED),
        (ON, TRACE, ENABLED),
        (bgp.announce(bgp.ifit(E2e(), RawOption(5, b""))), 0, WITHDRAWN),
        (ON, TRACE, ENABLED),
        (bgp.update(bgp.basic_attributes(), bgp.reach(bgp.nlri())), 0, WITHDRAWN),
        (ON, TRACE, ENABLED),
        (bgp.withdraw(), 0, WITHDRAWN),
    ]
    controller, _ = capture.connect(bgp.PORT)
    for message, _, _ in steps:
        controller.send(message)
    frames = tshark.decode(capture)
    assert frames.column("ifit.active") == [[active] for _, active, _ in steps]
    assert frames.column("ifit.change") == [[change] for _, _, change in steps]
    assert frames.column("ifit.previous_in") == [[]] + [[number] for number in range(1, len(steps))]
    assert "period 10 s to 30 s" in frames[3]["ifit.change.detail"][0]


def test_every_parameter_is_named_when_it_changes(tshark, capture):
    controller, _ = capture.connect(bgp.PORT)
    controller.send(bgp.announce(bgp.ifit(Trace(1, 0x800000), E2e(1, 0x4000), AltMark(5))))
    controller.send(bgp.announce(bgp.ifit(Trace(2, 0xC00000, 2), E2e(1, 0x8000), AltMark(6, hop_by_hop=True))))
    assert tshark.decode(capture)[2]["ifit.change.detail"][0].split(", ") == [
        "Trace namespace 1 to 2", "Trace type 0x800000 to 0xc00000", "Trace flags 0x0 to 0x2",
        "E2E type 0x4000 to 0x8000", "AltMark FlowMonID 5 to 6", "AltMark mode unspecified to hop-by-hop"]


def test_what_tells_paths_apart(tshark, capture):
    controller, headend = capture.connect(bgp.PORT)
    controller.send(ON)
    headend.send(ON)
    capture.connect(bgp.PORT, server="192.0.2.4")[0].send(ON)
    for nlri in (bgp.nlri(color=2), bgp.nlri(endpoint="192.0.2.8"), bgp.nlri(distinguisher=2), bgp.nlri(path_id=1),
                 bgp.nlri(path_id=2)):
        controller.send(bgp.announce(bgp.ifit(Trace()), to=nlri))
    assert tshark.decode(capture).column("ifit.change") == [[ENABLED]] * 8


def test_one_update_withdraws_and_announces(tshark, capture):
    controller, _ = capture.connect(bgp.PORT)
    controller.send(bgp.announce(bgp.policy_name("gold"), bgp.ifit(AltMark())))
    controller.send(bgp.update(bgp.basic_attributes(), bgp.reach(bgp.nlri(2)), bgp.unreach(bgp.nlri()),
                               bgp.tunnel_attribute(bgp.tunnel(bgp.ifit(AltMark())))))
    frame = tshark.decode(capture)[2]
    assert (frame["ifit.policy.color"], frame["ifit.change"]) == ([100, 2], [WITHDRAWN, ENABLED])
    assert (frame["ifit.path_name"], frame.findings) == (["gold"], [])


def test_a_session_that_ends_takes_its_paths(tshark, capture):
    endings = [lambda peer: peer.send(bgp.cease()), lambda peer: peer.other.send(b"", flags="FA"),
               lambda peer: peer.send(b"", flags="R"), lambda peer: peer.send(bgp.open_message())]
    for color, end in enumerate(endings):
        controller, _ = capture.connect(bgp.PORT, server=f"192.0.2.{10 + color}")
        controller.send(marking(color=color))
        end(controller)
    frames = tshark.decode(capture)
    assert frames.column("ifit.change") == [[ENABLED], [WITHDRAWN]] * 4
    assert frames.column("ifit.policy.color") == [[color] for color in range(4) for _ in "ab"]
    assert frames.findings == {}


def test_a_new_connection_replaces_one_whose_end_was_not_seen(tshark, capture):
    for color in (1, 2):
        controller, headend = capture.connect(bgp.PORT)
        controller.handshake()
        controller.send(bgp.open_message())
        headend.send(bgp.open_message())
        controller.send(marking(color=color))
    assert pick(tshark.table(capture, "ifit,paths"), "State", "Findings") == [
        ("withdrawn (session restarted)", "-"), ("active", "-")]


def test_two_connections_between_the_same_addresses_may_both_be_in_use(tshark, capture):
    sessions = [capture.connect(bgp.PORT) for _ in range(2)]
    for controller, headend in sessions:
        controller.send(bgp.open_message())
        headend.send(bgp.open_message())
        controller.send(ON)
    last = sessions[0][0].send(ON)
    assert tshark.decode(capture)[last]["ifit.change"] == [UNCHANGED]


def test_a_retransmission_does_not_bring_old_state_back(tshark, capture):
    controller, _ = capture.connect(bgp.PORT)
    old = controller.segment(ON)
    capture.add(old)
    controller.send(bgp.announce(bgp.ifit(E2e())))
    capture.add(old, at=1)
    controller.send(bgp.announce(bgp.ifit(E2e())))
    for arguments in ((), ("-o", "tcp.no_subdissector_on_error:FALSE", "-o", "tcp.desegment_tcp_streams:FALSE")):
        assert tshark.decode(capture, *arguments)[4]["ifit.change"] == [UNCHANGED]


def test_a_guessed_type_holds_for_its_connection_from_then_on(tshark, capture):
    controller, _ = capture.connect(bgp.PORT)
    empty = bgp.announce(bgp.ifit(kind=99))
    for message in (empty, bgp.announce(bgp.ifit(Trace(), kind=99)), empty):
        controller.send(message)
    capture.connect(bgp.PORT, server="192.0.2.4")[0].send(empty)
    frames = tshark.decode(capture)
    assert frames.column("ifit.attributes.type") == [[], [99], [99], []]
    assert frames[3]["ifit.change"] == [STOPPED]


def test_bmp_keeps_peers_and_views_apart(tshark, capture):
    router, _ = capture.connect(bgp.BMP_PORT)
    steps = [(bgp.bmp_peer_up("192.0.2.5"), []),
             (bgp.bmp_route("192.0.2.5", ON), [ENABLED]), (bgp.bmp_route("2001:db8::6", ON), [ENABLED]),
             (bgp.bmp_route("192.0.2.5", ON, flags=0x40), [ENABLED]), (bgp.bmp_route("192.0.2.5", ON), [UNCHANGED]),
             (bgp.bmp_peer_down("192.0.2.5"), [WITHDRAWN] * 2), (bgp.bmp_route("2001:db8::6", ON), [UNCHANGED]),
             (bgp.bmp_termination(), [STALE])]
    for message, _ in steps:
        router.send(message)
    assert tshark.decode(capture, *AS_BMP).column("ifit.change") == [changes for _, changes in steps]
    assert "peer 2001:db8::6" in tshark.table(capture, "ifit,paths", *AS_BMP)[1]["Peers"]


def test_flowmon_reuse_links_the_other_path(tshark, capture):
    controller, _ = capture.connect(bgp.PORT)
    pce, _ = pcep_session(capture)
    first = controller.send(marking(color=1))
    second = controller.send(marking(color=2))
    controller.send(bgp.withdraw(bgp.nlri(1), bgp.nlri(2)))
    third = controller.send(marking(color=3))
    fourth = pce.send(pcep.update(1, 7, pcep.ifit(AltMark())))
    frames = tshark.decode(capture)
    assert frames.findings == {second: ["ifit.flowmon_reused"], fourth: ["ifit.flowmon_reused"]}
    assert (frames[second]["ifit.flowmon_reused_in"], frames[fourth]["ifit.flowmon_reused_in"]) == ([first], [third])
    assert [row["Findings"] for row in tshark.table(capture, "ifit,paths")] == ["flowmon_reused"] * 4


def test_a_closed_session_frees_its_own_flowmon_ids_and_no_others(tshark, capture):
    """So many that they collide in the plugin's maps, which then have to close the holes."""
    staying, leaving, probing = (capture.connect(bgp.PORT, client=f"192.0.2.{host}")[0] for host in (11, 12, 13))
    flows = range(1, 761)
    for flow in flows:
        (staying if flow % 2 else leaving).send(marking(flow, color=flow))
    leaving.send(bgp.cease())
    probes = {flow: probing.send(marking(flow, color=1000 + flow)) for flow in flows}
    reused = tshark.fields(capture, ["frame.number"], "-Y", "ifit.flowmon_reused")
    assert [int(number) for number, in reused] == [frame for flow, frame in probes.items() if flow % 2]


def test_one_policy_in_many_places_is_no_reuse(tshark, capture):
    controller, _ = capture.connect(bgp.PORT, server="192.0.2.2")
    reflector, _ = capture.connect(bgp.PORT, client="192.0.2.2")
    pce, _ = pcep_session(capture)
    controller.send(marking())
    reflector.send(marking())
    controller.send(marking(distinguisher=2))
    pce.send(pcep.message(pcep.UPDATE, pcep.srp(1), pcep.lsp(7), pcep.policy(100, bgp.ENDPOINT),
                          pcep.lspa(pcep.ifit(AltMark()))))
    frames = tshark.decode(capture)
    assert (sum(frames.column("ifit.active"), []), frames.findings) == ([ALTMARK] * 4, {})


def test_a_flowmon_id_may_move_before_the_reflector_has_followed(tshark, capture):
    controller, _ = capture.connect(bgp.PORT, server="192.0.2.2")
    reflector, _ = capture.connect(bgp.PORT, client="192.0.2.2")
    controller.send(marking())
    reflector.send(marking())
    for peer in (controller, reflector):
        peer.send(bgp.withdraw())
        peer.send(marking(color=2))
    assert tshark.decode(capture).findings == {}


@pytest.mark.parametrize("passes", [(), ("-2",)])
def test_the_table(tshark, passes):
    rows = tshark.table(SAMPLES / "bgp-ifit.pcapng", "ifit,paths", *passes)
    assert pick(rows, "Peers", "State", "Findings", "First frame", "Last frame") == [
        ("192.0.2.1 > 192.0.2.3", "stopped", "-", 3, 6), ("192.0.2.1 > 192.0.2.3", "withdrawn", "-", 4, 7)]
    assert rows[0]["Path"].startswith("color 100 to 192.0.2.9 'gold'")
    assert rows[0]["Methods"] == "Trace(ns 123, type 0xf00000) + AltMark(flow 4660, 30 s, hop-by-hop)"
