"""What is in effect at a headend, whichever BGP sessions told it."""
import pytest

from carriers import bgp_session, states
from harness import ALTMARK, STALE, WITHDRAWN, pick
from packets import bgp, frames
from packets.options import AltMark

MARKING = bgp.ifit(AltMark())
REACH, TUNNELS = bgp.reach(bgp.nlri()), bgp.tunnel_attribute(bgp.tunnel(MARKING))
TARGET = bgp.route_targets(bgp.HEADEND)
GOLD = (bgp.policy_name("gold"), bgp.segment_list(bgp.path_segment(15001), 16009), MARKING)


def marking(color, period=10, **options):
    return bgp.announce(bgp.ifit(AltMark(color, period)), to=bgp.nlri(color), **options)


# RFC 9830 sections 2.2, 4.2.1 and 5; RFC 7606 section 3
BAD_UPDATES = {
    "no Route Target": bgp.update(bgp.ORIGIN, bgp.AS_PATH, REACH, TUNNELS),
    "a Route Target of an AS": bgp.update(bgp.ORIGIN, bgp.AS_PATH,
                                          bgp.attribute(0xC0, 16, bytes([0, 2, 0, 1, 0, 0, 0, 1])),
                                          REACH, TUNNELS),
    "no ORIGIN": bgp.update(bgp.AS_PATH, TARGET, REACH, TUNNELS),
    "no AS_PATH": bgp.update(bgp.ORIGIN, TARGET, REACH, TUNNELS),
    "an optional ORIGIN": bgp.update(bgp.attribute(0xC0, 1, b"\0"), bgp.AS_PATH, TARGET, REACH, TUNNELS),
    "a tunnel attribute that is not transitive": bgp.update(bgp.basic_attributes(), REACH,
                                                            bgp.attribute(0x80, 23, bgp.tunnel(MARKING))),
    "tunnel type 8": bgp.update(bgp.basic_attributes(), REACH, bgp.tunnel_attribute(bgp.tunnel(MARKING, kind=8))),
    "two SR Policy TLVs": bgp.update(bgp.basic_attributes(), REACH,
                                     bgp.tunnel_attribute(bgp.tunnel(MARKING), bgp.tunnel())),
    "a short Preference": bgp.update(bgp.basic_attributes(), REACH,
                                     bgp.tunnel_attribute(bgp.tunnel(bgp.subtlv(12, bytes(3)), MARKING))),
    "a short segment": bgp.announce(bgp.segment_list(bgp.subtlv(1, bytes(5))), MARKING),
    "a segment past its list": bgp.announce(bgp.segment_list(bytes([1, 30, 0, 0])), MARKING),
}


@pytest.mark.parametrize("name", BAD_UPDATES)
def test_a_bad_update_withdraws(tshark, capture, name):
    controller, _ = capture.connect(bgp.PORT)
    controller.send(bgp.announce(MARKING))
    controller.send(BAD_UPDATES[name])
    frame = tshark.decode(capture)[2]
    assert (frame["ifit.change"], frame["ifit.active"], frame.findings) == ([WITHDRAWN], [0], ["ifit.bad_update"])
    assert states(tshark, capture) == ["withdrawn"]


def test_the_headend_is_each_route_target_or_else_the_receiver(tshark, capture):
    controller, _ = capture.connect(bgp.PORT, server="192.0.2.50")
    controller.send(bgp.announce(to=bgp.nlri(1), headends=["192.0.2.11", "192.0.2.12"]))
    controller.send(bgp.update(bgp.ORIGIN, bgp.AS_PATH, bgp.NO_ADVERTISE, REACH, TUNNELS))
    controller.send(bgp.announce(to=bgp.nlri(1), headends=["192.0.2.12"]))
    assert pick(tshark.table(capture, "ifit,policies"), "Policy", "Headend", "State") == [
        ("color 1 to 192.0.2.9", "192.0.2.11", "withdrawn"), ("color 1 to 192.0.2.9", "192.0.2.12", "not requested"),
        ("color 100 to 192.0.2.9", "192.0.2.50", "active")]


def test_the_preferred_candidate_forwards_and_the_standby_takes_over(tshark, capture):
    controller, _ = capture.connect(bgp.PORT)

    def forwarding():
        return pick(tshark.table(capture, "ifit,policies"), "State", "Methods")

    controller.send(bgp.announce(to=bgp.nlri(distinguisher=1), rank=300))
    controller.send(bgp.announce(bgp.ifit(AltMark(period=2)), to=bgp.nlri(distinguisher=3), rank=200))
    controller.send(bgp.announce(bgp.ifit(AltMark(period=4)), to=bgp.nlri(distinguisher=2), rank=200))
    frame = tshark.decode(capture)[3]
    assert (frame["ifit.active"], frame["ifit.state"], frame.findings) == (
        [ALTMARK], ["standby (distinguisher 1 is preferred, at preference 300)"], [])
    assert forwarding() == [("not requested", "-")]
    controller.send(bgp.withdraw(bgp.nlri(distinguisher=1)))
    assert forwarding() == [("active", "AltMark(flow 4660, 2 s)")]
    assert [row["State"][:7] for row in tshark.table(capture, "ifit,paths")] == ["active", "standby"]


def test_a_policy_lives_while_any_reflector_holds_it(tshark, capture):
    reflectors = [bgp_session(capture, client)[0] for client in ("192.0.2.1", "192.0.2.2")]
    for reflector in reflectors:
        reflector.send(bgp.announce(*GOLD))
    for reflector, state, name in zip(reflectors, ("active", "withdrawn"), (["gold"], [])):
        reflector.send(bgp.withdraw())
        packet = capture.add(frames.labelled(16009, 15001))
        assert (states(tshark, capture), tshark.decode(capture)[packet]["psid.name"]) == ([state], name)


def test_graceful_restart_keeps_paths_until_end_of_rib(tshark, capture):
    controller, _ = bgp_session(capture, restart_time=120)
    controller.send(bgp.announce(*GOLD))
    controller.send(marking(200))
    lost = controller.send(b"", flags="FA")
    packet = capture.add(frames.labelled(16009, 15001))
    assert states(tshark, capture) == ["stale", "stale"]
    controller, _ = bgp_session(capture, restart_time=120)
    controller.send(bgp.announce(*GOLD))
    assert states(tshark, capture) == ["active", "stale"]
    end = controller.send(bgp.end_of_rib())
    decoded = tshark.decode(capture)
    assert (decoded[lost]["ifit.change"], decoded[packet]["psid.name"]) == ([STALE] * 2, ["gold"])
    assert (decoded[end]["ifit.policy.color"], decoded[end]["ifit.change"]) == ([200], [WITHDRAWN])
    assert (states(tshark, capture), decoded.findings) == (["active", "withdrawn"], {})


@pytest.mark.parametrize("ending", ["the restart time", "a NOTIFICATION", "no capability", "no capability on return"])
def test_what_graceful_restart_does_not_survive(tshark, capture, ending):
    controller, _ = bgp_session(capture, restart_time=None if ending == "no capability" else 30)
    controller.send(bgp.announce(*GOLD))
    if ending == "a NOTIFICATION":
        controller.send(bgp.cease())
    controller.send(b"", flags="R")
    if ending == "no capability on return":
        bgp_session(capture)
    packet = capture.add(frames.labelled(16009, 15001), at=31 if ending == "the restart time" else None)
    assert (states(tshark, capture), tshark.decode(capture)[packet]["psid.name"]) == (["withdrawn"], [])


def test_a_refresh_withdraws_what_it_leaves_out(tshark, capture):
    controller, _ = bgp_session(capture)
    for message in (marking(100), marking(200), bgp.refresh(True), marking(100), bgp.refresh(False),
                    bgp.announce(bgp.ifit(AltMark(200)), to=bgp.nlri(300))):
        controller.send(message)
    assert (states(tshark, capture), tshark.decode(capture).findings) == (["active", "withdrawn", "active"], {})


def test_the_loser_of_a_collision_withdraws_nothing(tshark, capture):
    controller, _ = bgp_session(capture)
    controller.send(marking(100))
    headend, loser = capture.connect(bgp.PORT, bgp.HEADEND, "192.0.2.1")
    headend.send(bgp.open_message(bgp.HEADEND))
    loser.send(bgp.open_message())
    loser.send(bgp.message(bgp.NOTIFICATION, bytes([6, 7])))
    loser.send(b"", flags="FA")
    assert states(tshark, capture) == ["active"]


def test_the_views_of_bmp(tshark, capture):
    router, _ = capture.connect(bgp.BMP_PORT, bgp.HEADEND, "192.0.2.100")
    sent_on = bgp.update(bgp.ORIGIN, bgp.AS_PATH, bgp.NO_ADVERTISE, bgp.reach(bgp.nlri(300)), TUNNELS)
    for peer, route, flags in (("192.0.2.1", marking(100), 0), ("192.0.2.1", marking(200), 0),
                               ("192.0.2.1", marking(200), bgp.BMP_POST_POLICY),
                               ("192.0.2.7", sent_on, bgp.BMP_ADJ_RIB_OUT | bgp.BMP_POST_POLICY)):
        router.send(bgp.bmp_route(peer, route, flags))
    policies, paths = tshark.tables(capture, ["ifit,policies", "ifit,paths"], "-d", f"tcp.port=={bgp.BMP_PORT},bmp")
    assert pick(policies, "State", "Headend") == [("pre-policy", bgp.HEADEND), ("active", bgp.HEADEND),
                                                  ("active", "192.0.2.7")]
    assert all(view in row["Peers"] for view, row in zip(["pre-policy"] * 2 + ["post-policy", "Adj-RIB-Out"], paths))


def test_withdrawing_a_path_with_only_a_psid_shows(tshark, capture):
    controller, _ = capture.connect(bgp.PORT)
    controller.send(bgp.announce(*GOLD[:2]))
    controller.send(bgp.withdraw())
    frame = tshark.decode(capture)[2]
    assert (frame["psid.label"], frame["ifit.change"]) == ([15001], [WITHDRAWN])


def test_a_policy_without_ifit_is_listed_but_changes_no_frame(tshark, capture):
    capture.connect(bgp.PORT)[0].send(bgp.announce(bgp.policy_name("plain"), bgp.segment_list(16009)))
    assert tshark.decode(capture)[1].protocols == []
    for passes in ((), ("-2",)):
        assert pick(tshark.table(capture, "ifit,policies", *passes), "Policy", "State") == [
            ("color 100 to 192.0.2.9 'plain'", "not requested")]
