"""What a headend really has: the closest evidence, the choice among candidates, and which addresses are one router.

Each case has a color of its own, so that one capture holds many.
"""
import struct

import pytest

from carriers import bgp_session, pcep_session
from harness import pick
from packets import bgp, frames, pcep
from packets.fields import address
from packets.options import AltMark

CONTROLLER, OTHER, REFLECTOR, HEADEND = "192.0.2.1", "192.0.2.2", "192.0.2.7", bgp.HEADEND
BMP = ("-d", f"tcp.port=={bgp.BMP_PORT},bmp")
LIST = bgp.segment_list(16002, 16009)
SHUT, ACTIVE, EVALUATED, VALID = 0x8000, 0x4000, 0x1000, 0x0800
IN_USE = ACTIVE | EVALUATED | VALID
BY_PCEP, BY_BGP, BY_CONFIGURATION = 10, 20, 30


def number(code, value, flags=bgp.OPTIONAL):
    return bgp.attribute(flags, code, struct.pack("!I", value))


def local_pref(value):
    return number(5, value, bgp.TRANSITIVE)


def as_path(*numbers, kind=2):
    return bgp.attribute(bgp.TRANSITIVE, 2, struct.pack(f"!BB{len(numbers)}I", kind, len(numbers), *numbers))


def originator_id(router_id):
    return bgp.attribute(bgp.OPTIONAL, 9, address(router_id))


def route(color, *attributes, marks=True, lists=(LIST,), distinguisher=1, rank=100, target=HEADEND,
          next_hop=CONTROLLER):
    """ATTRIBUTES stand first, and so take the place of the usual ones."""
    return bgp.update(*attributes, bgp.ORIGIN, bgp.AS_PATH, bgp.route_targets(target) if target else bgp.NO_ADVERTISE,
                      bgp.reach(bgp.nlri(color, distinguisher=distinguisher), next_hop=address(next_hop)),
                      bgp.tunnel_attribute(bgp.tunnel(bgp.preference(rank), *lists,
                                                      bgp.ifit(AltMark(color)) if marks else b"")))


def withdrawal(color):
    return bgp.withdraw(bgp.nlri(color))


def report(color, plsp_id, origin, originator, discriminator=1, state=pcep.UP, marks=False, rank=100,
           sids=(16002, 16009), headend=HEADEND):
    policy = pcep.association(6, 1, pcep.tlv(31, struct.pack("!I", color) + address(bgp.ENDPOINT)),
                              pcep.candidate_id(origin, originator, discriminator),
                              pcep.tlv(59, struct.pack("!I", rank)), source=headend)
    return pcep.message(pcep.REPORT, pcep.srp(0), pcep.lsp(plsp_id, state=state), policy, pcep.ero(*sids),
                        pcep.lspa(pcep.ifit(AltMark(color))) if marks else b"")


def session(capture, sender, receiver, sender_id=None, receiver_id=None, sender_as=bgp.AUTONOMOUS_SYSTEM):
    near, far = capture.connect(bgp.PORT, sender, receiver)
    near.send(bgp.open_message(sender_id or sender, as_number=sender_as))
    far.send(bgp.open_message(receiver_id or receiver))
    return near


@pytest.fixture
def outcome(tshark, capture):
    """The first words of the State, and the Evidence, by color."""
    def read():
        rows = tshark.table(capture, "ifit,policies", *BMP)
        by_color = {int(row["Policy"].split()[1]): (row["State"].split(" (")[0], row["Evidence"]) for row in rows}
        assert len(by_color) == len(rows)
        return by_color
    return read


@pytest.fixture
def required(check, tshark, capture):
    """The exit code of --require for marking on each color."""
    return lambda *colors: [check("--ignore", "ifit.invalid_path", "--require", f"{color}:altmark",
                                  tshark.path_of(capture)).returncode for color in colors]


def test_a_reflectors_copy_counts_until_its_session_to_the_headend_is_seen(capture, outcome, required):
    controller = session(capture, CONTROLLER, REFLECTOR)
    onward, _ = capture.connect(bgp.PORT, REFLECTOR, HEADEND)
    client = session(capture, REFLECTOR, "192.0.2.44")
    for color in range(1, 6):
        controller.send(route(color))
        client.send(route(color))
    onward.send(route(2) + route(3) + withdrawal(3) + withdrawal(4) + route(5, marks=False))
    seen = {2: ("active", "session"), 3: ("withdrawn", "session"), 4: ("withdrawn", "session"),
            5: ("not requested", "session")}
    assert outcome() == {1: ("active", "reflector"), **seen}
    assert required(1, 3) == [0, 1]
    capture.connect(bgp.PORT, HEADEND, REFLECTOR)[0].send(bgp.open_message(HEADEND))
    assert outcome() == {1: ("unknown", "reflector"), **seen}
    assert required(1) == [2]


def test_a_withdrawal_at_the_end_of_a_chain_of_reflectors_counts(capture, outcome):
    hops = [capture.connect(bgp.PORT, *ends)[0] for ends in
            ((CONTROLLER, REFLECTOR), (REFLECTOR, "192.0.2.8"), ("192.0.2.8", HEADEND))]
    for hop in hops:
        hop.send(route(1))
    hops[-1].send(withdrawal(1))
    assert outcome() == {1: ("withdrawn", "session")}


# The attributes of the better copy and of the worse. The better comes from the peer with the higher identifier.
BEST_PATHS = [
    ([local_pref(200), as_path(1, 2)], [local_pref(100)]),
    ([as_path(1)], [as_path(1, 2)]),
    ([as_path(1, 2, 3, kind=1)], [as_path(1, 2)]),
    ([], [bgp.attribute(bgp.TRANSITIVE, 1, b"\2")]),
    ([number(4, 5)], [number(4, 6)]),
    ([originator_id("10.0.0.1"), as_path(1), number(4, 9)], [as_path(2), number(4, 1)]),
    ([originator_id("10.0.0.1"), number(10, 1)],
     [originator_id("10.0.0.1"), bgp.attribute(bgp.OPTIONAL, 10, bytes(8))]),
]


@pytest.mark.parametrize("better_is_first", [True, False])
def test_the_best_path_counts(tshark, capture, outcome, better_is_first):
    better, worse = session(capture, OTHER, HEADEND), session(capture, CONTROLLER, HEADEND)
    expected = {}
    for ours, theirs in BEST_PATHS:
        for marks in (True, False):
            color = len(expected) + 1
            sends = [(better, route(color, *ours, marks=marks)), (worse, route(color, *theirs, marks=not marks))]
            for peer, message in sends if better_is_first else reversed(sends):
                peer.send(message)
            expected[color] = ("active" if marks else "not requested", "session")
    assert outcome() == expected
    assert tshark.decode(capture).findings == {}
    better.send(withdrawal(1) + withdrawal(2))
    assert outcome() == {**expected, 1: expected[2], 2: expected[1]}


def test_a_best_path_that_the_capture_cannot_decide(capture, outcome, required):
    first, second = session(capture, CONTROLLER, HEADEND), session(capture, OTHER, HEADEND)
    external = session(capture, "203.0.113.1", HEADEND, sender_as=64999)
    first.send(route(1) + route(2) + route(3) + route(4, as_path(5)))
    second.send(route(1, marks=False, next_hop=OTHER) + route(2, next_hop=OTHER) + route(3, marks=False))
    external.send(route(4, as_path(64999), local_pref(1), marks=False))
    assert {color: state for color, (state, _) in outcome().items()} == {
        1: "unknown", 2: "active", 3: "active", 4: "not requested"}
    assert required(1, 2, 4) == [2, 0, 1]


def test_the_loc_rib_outranks_the_sessions_until_its_feed_is_lost(capture, outcome):
    controller = session(capture, CONTROLLER, HEADEND)
    feed, _ = capture.connect(bgp.BMP_PORT, "10.9.9.9", "10.9.9.100")
    for message in (route(1, marks=False), route(2), route(3), withdrawal(3)):
        feed.send(bgp.bmp_loc_rib(HEADEND, message))
    controller.send(route(1) + route(2, marks=False) + route(3) + route(4))
    for message in (route(4), withdrawal(4)):
        feed.send(bgp.bmp_route(CONTROLLER, message, bgp.BMP_POST_POLICY))
    assert outcome() == {1: ("not requested", "report"), 2: ("active", "report"), 3: ("withdrawn", "report"),
                         4: ("withdrawn", "session")}
    feed.send(bgp.bmp_termination())
    assert [outcome()[color] for color in (1, 2)] == [("active", "session"), ("not requested", "session")]


def test_link_state_reports(tshark, capture, outcome, required):
    controller, headend = bgp_session(capture)

    def reports(color, flags, originator=CONTROLLER, **options):
        return headend.send(bgp.link_state(bgp.link_state_nlri(color, originator, **options), flags))

    reports(1, EVALUATED)
    controller.send(b"".join(route(color) for color in range(1, 12)))
    reports(2, IN_USE)
    shut = reports(3, SHUT)
    reports(4, EVALUATED | VALID)
    reports(5, EVALUATED)
    reports(5, None)
    reports(6, EVALUATED, OTHER)
    reports(7, IN_USE, "2001:db8::1", origin=3)
    reports(8, IN_USE, discriminator=2)
    controller.send(route(9, marks=False, distinguisher=2, rank=200))
    reports(9, IN_USE)
    reports(10, IN_USE)
    reports(11, IN_USE)
    controller.send(withdrawal(10) + withdrawal(11))
    reports(11, None)
    assert outcome() == {1: ("down", "report"), 2: ("active", "report"), 3: ("down", "report"),
                         4: ("standby", "report"), 5: ("active", "session"), 6: ("unknown", "session"),
                         7: ("not requested", "report"), 8: ("unknown", "report"), 9: ("active", "report"),
                         10: ("unknown", "session"), 11: ("withdrawn", "session")}
    assert tshark.decode(capture)[shut]["ifit.state"] == ["down"]
    controller.send(bgp.cease())
    assert required(1, 2, 4) == [1, 0, 1]


def test_link_state_reports_an_lsp_before_or_after_pcep(capture, outcome):
    _, headend = bgp_session(capture)
    _, pcc = pcep_session(capture)
    paths = [bgp.link_state_nlri(color, CONTROLLER, origin=1) for color in (1, 2, 3)]
    headend.send(bgp.link_state(paths[0], IN_USE))
    pcc.send(report(1, 1, BY_PCEP, CONTROLLER, marks=True) + report(2, 2, BY_PCEP, CONTROLLER, marks=True))
    headend.send(bgp.link_state(paths[1], EVALUATED) + bgp.link_state(paths[2], IN_USE))
    assert outcome() == {1: ("active", "report"), 2: ("down", "report"), 3: ("unknown", "report")}


def test_a_pcc_reports_a_path_that_bgp_brought(tshark, capture, outcome):
    first, second = session(capture, CONTROLLER, HEADEND), session(capture, OTHER, HEADEND)
    _, pcc = pcep_session(capture, pcc="198.51.100.3")
    pcc.send(report(1, 1, BY_BGP, CONTROLLER, state=pcep.ACTIVE))
    first.send(route(1) + route(2) + route(3, marks=False) + route(4, originator_id("10.0.0.1")))
    second.send(route(3, next_hop=OTHER))
    pcc.send(report(2, 2, BY_BGP, CONTROLLER, state=pcep.DOWN) + report(3, 3, BY_BGP, OTHER)
             + report(4, 4, BY_BGP, "10.0.0.1"))
    assert outcome() == {1: ("active", "report"), 2: ("down", "report"), 3: ("active", "report"),
                         4: ("active", "report")}
    assert {row["Candidates"] for row in tshark.table(capture, "ifit,policies")} == {1}
    pcc.send(pcep.close())
    assert [outcome()[color] for color in (2, 3)] == [("active", "session"), ("unknown", "session")]


def test_ties_between_candidates(capture, outcome):
    first, second = session(capture, CONTROLLER, HEADEND), session(capture, OTHER, HEADEND)
    _, pcc = pcep_session(capture)
    pcc.send(report(1, 1, BY_CONFIGURATION, "0.0.0.0") + report(1, 2, BY_PCEP, CONTROLLER, 9, marks=True))
    pcc.send(report(2, 3, BY_PCEP, CONTROLLER, 9))
    first.send(route(2) + route(3))
    second.send(route(3, marks=False, distinguisher=9))
    pcc.send(report(4, 4, BY_PCEP, OTHER, 9) + report(4, 5, BY_PCEP, CONTROLLER, marks=True))
    pcc.send(report(5, 6, BY_PCEP, OTHER, rank=200, sids=(), marks=True) + report(5, 7, BY_PCEP, OTHER, 2))
    capture.connect(bgp.PORT, "192.0.2.21")[0].send(route(6))
    capture.connect(bgp.PORT, "192.0.2.22")[0].send(route(6, marks=False, distinguisher=2))
    assert {color: state for color, (state, _) in outcome().items()} == {
        1: "not requested", 2: "active", 3: "active", 4: "active", 5: "not requested", 6: "unknown"}


def test_only_a_valid_path_is_chosen(tshark, capture, outcome, required):
    controller = session(capture, CONTROLLER, HEADEND)
    weightless = bgp.segment_list(bgp.weight(0), 16009)
    flawed = [controller.send(route(color, lists=[each], rank=200)) for color, each in
              enumerate([weightless, bgp.segment_list(), bgp.segment_list(16002, "2001:db8::9")], 1)]
    controller.send(route(1, marks=False, distinguisher=2) + route(4, lists=[weightless, LIST]))
    controller.send(route(5, lists=[], rank=200) + route(5, marks=False, distinguisher=2) + route(6, lists=[]))
    flawed.append(controller.send(route(7, marks=False, lists=[bgp.segment_list(bgp.weight(0), bgp.path_segment(15001),
                                                                                16009)])))
    flawed.append(pcep_session(capture)[1].send(report(8, 1, BY_PCEP, OTHER, marks=True, sids=(16002, "2001:db8::9"))))
    assert {color: state for color, (state, _) in outcome().items()} == {
        1: "not requested", 2: "off", 3: "off", 4: "active", 5: "not requested", 6: "active", 7: "not requested",
        8: "off"}
    decoded = tshark.decode(capture)
    assert decoded.findings == {frame: ["ifit.invalid_path"] for frame in flawed}
    assert (decoded[flawed[1]]["ifit.state"], decoded[flawed[1]]["ifit.active"]) == (["off (invalid)"], [0])
    assert required(2, 4) == [1, 0]


def test_a_route_target_is_matched_with_the_identifier(tshark, capture, outcome):
    controller = session(capture, CONTROLLER, HEADEND, receiver_id="10.0.0.3")
    controller.send(route(1, target="10.0.0.3"))
    wrong = [controller.send(route(2)), controller.send(route(3, bgp.NO_ADVERTISE, target="10.0.0.4"))]
    controller.send(route(4, target="10.0.0.4"))
    assert {color: state for color, (state, _) in outcome().items()} == {1: "active", 2: "off", 3: "off", 4: "active"}
    assert tshark.decode(capture).findings == {frame: ["ifit.invalid_path"] for frame in wrong}


def test_addresses_that_are_tied_late_become_one_headend(tshark, capture):
    addresses = ["198.51.100.3", "2001:db8::3"]
    capture.connect(bgp.PORT, "198.51.100.1", addresses[0])[0].send(route(1, target=None) + route(2, target=None))
    capture.connect(bgp.PORT, "2001:db8::1", addresses[1])[0].send(
        route(1, local_pref(200), marks=False, target=None) + route(3, target=None))
    assert len(tshark.table(capture, "ifit,policies")) == 4
    feed, _ = capture.connect(bgp.BMP_PORT, "10.9.9.9", "10.9.9.100")
    for peer, local in zip(("198.51.100.1", "2001:db8::1"), addresses):
        feed.send(bgp.bmp_peer_up(peer, HEADEND, local))
    rows = tshark.table(capture, "ifit,policies", *BMP)
    assert sorted(pick(rows, "Policy", "State")) == [
        (f"color {color} to 192.0.2.9", state) for color, state in enumerate(["not requested", "active", "active"], 1)]
    assert len({row["Headend"] for row in rows}) == 1


def test_one_identifier_is_one_router_within_its_as(tshark, capture):
    for last in (3, 4):
        controller = session(capture, f"198.51.100.{last + 10}", f"198.51.100.{last}", receiver_id=HEADEND)
        controller.send(route(1, target=None))
    stranger, controller = capture.connect(bgp.PORT, "203.0.113.3", CONTROLLER)
    stranger.send(bgp.open_message(HEADEND, as_number=64999))
    controller.send(route(1, marks=False, target=None))
    assert pick(tshark.table(capture, "ifit,policies"), "Headend", "State", "Findings") == [
        ("198.51.100.3", "active", "-"), ("203.0.113.3", "not requested", "-")]


def test_one_filter_follows_a_policy(tshark, capture):
    controller = session(capture, CONTROLLER, HEADEND)
    lists = [bgp.segment_list(bgp.path_segment(15001), 16009)]
    wanted = [controller.send(route(7, marks=False, lists=lists)), capture.add(frames.labelled(16009, 15001)),
              controller.send(route(7, lists=lists))]
    controller.send(route(8))
    controller.send(route(7, target="192.0.2.44", distinguisher=2))
    capture.add(frames.labelled(16009))
    wanted.append(controller.send(withdrawal(7)))
    controller.send(route(9))
    policy = f'ifit.path.color == 7 && ifit.headend == "{HEADEND}"'
    found = tshark.output(capture, "-Y", policy, "-T", "fields", "-e", "frame.number")
    assert list(map(int, found.split())) == wanted


def test_faults_of_the_usual_attributes(tshark, capture, outcome):
    """RFC 7606 sections 3, 7.2 and 7.5"""
    internal = session(capture, CONTROLLER, HEADEND)
    external = session(capture, "203.0.113.1", HEADEND, sender_as=64999)
    narrow = bgp.attribute(bgp.TRANSITIVE, 2, bytes([2, 1, 0, 9]))
    short_pref = bgp.attribute(bgp.TRANSITIVE, 5, bytes(3))
    bad = [internal.send(route(color, fault)) for color, fault in enumerate(
        [narrow, as_path(), as_path(1, kind=5), bgp.attribute(bgp.TRANSITIVE, 2, b"\2"), short_pref], 1)]
    external.send(route(6, as_path(64999), short_pref))
    capture.connect(bgp.PORT, "192.0.2.21")[0].send(route(7, narrow))
    doomed = session(capture, OTHER, HEADEND)
    doomed.send(route(8))
    bad.append(doomed.send(route(9, bgp.reach(bgp.nlri(9)))))
    assert {color: state for color, (state, _) in outcome().items()} == {
        color: "active" if color in (6, 7) else "withdrawn" for color in range(1, 10)}
    assert tshark.decode(capture).findings == {frame: ["ifit.bad_update"] for frame in bad}
