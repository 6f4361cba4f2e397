"""Graceful NOTIFICATION (RFC 8538 section 4) and long-lived graceful restart (RFC 9494 section 4.2)."""
import pytest

from carriers import bgp_session, states
from packets import bgp
from packets.options import AltMark

N_FLAG = 0x4000
HOLD_TIMER_EXPIRED, ADMINISTRATIVE_RESET, HARD_RESET = (4, 0), (6, 4), (6, 9, 6, 2)


def session(capture, *offers):
    """Each offer is a restart time with its flags, and the long-lived times by AFI."""
    ends = capture.connect(bgp.PORT, server=bgp.HEADEND)
    for peer, offer in zip(ends, offers):
        peer.send(bgp.open_message(peer.address, *offer))
    for peer in ends:
        peer.send(bgp.keepalive())
    for color, endpoint in ((41, "192.0.2.9"), (61, "2001:db8::9")):
        ends[0].send(bgp.announce(bgp.ifit(AltMark(color)), to=bgp.nlri(color, endpoint)))
    return ends


def wait_until(capture, second):
    capture.connect(bgp.PORT, "192.0.2.77", "192.0.2.78")[0].send(bgp.keepalive(), at=second)


@pytest.mark.parametrize("sender", [0, 1])
@pytest.mark.parametrize("flags, error, state", [
    ((N_FLAG, N_FLAG), HOLD_TIMER_EXPIRED, "stale"), ((N_FLAG, N_FLAG), ADMINISTRATIVE_RESET, "stale"),
    ((N_FLAG, N_FLAG), HARD_RESET, "withdrawn"), ((N_FLAG, 0), ADMINISTRATIVE_RESET, "withdrawn"),
    ((0, N_FLAG), ADMINISTRATIVE_RESET, "withdrawn")])
def test_a_notification(tshark, capture, sender, flags, error, state):
    ends = session(capture, *((flag | 50,) for flag in flags))
    ends[sender].send(bgp.message(bgp.NOTIFICATION, bytes(error)), at=10)
    wait_until(capture, 59)
    assert states(tshark, capture) == [state] * 2
    wait_until(capture, 61)
    assert states(tshark, capture) == ["withdrawn"] * 2


@pytest.mark.parametrize("helper, second, expected", [
    ({}, 129, ["stale", "stale"]), ({}, 131, ["withdrawn", "stale"]), ({}, 70029, ["withdrawn", "stale"]),
    ({}, 70031, ["withdrawn", "withdrawn"]), (None, 31, ["withdrawn", "withdrawn"])])
def test_the_long_lived_time_of_each_family_follows_the_restart_time(tshark, capture, helper, second, expected):
    controller, _ = session(capture, (20, {1: 100, 2: 70000}), (90, helper))
    controller.send(b"", at=10, flags="R")
    wait_until(capture, second)
    assert states(tshark, capture) == expected


def test_long_lived_restart_needs_graceful_restart(tshark, capture):
    controller, _ = session(capture, (None, {1: 100, 2: 100}), (90, {}))
    controller.send(b"", at=10, flags="R")
    assert states(tshark, capture) == ["withdrawn"] * 2


@pytest.mark.parametrize("second, state", [(29, "stale"), (31, "not requested")])
def test_a_route_in_its_long_lived_time_is_least_preferred(tshark, capture, second, state):
    """Until then it wins by its lower BGP Identifier."""
    controller, _ = session(capture, (20, {1: 500}), (90, {}))
    bgp_session(capture, "192.0.2.200")[0].send(bgp.announce(to=bgp.nlri(41)))
    controller.send(b"", at=10, flags="R")
    wait_until(capture, second)
    assert states(tshark, capture)[0] == state


@pytest.mark.parametrize("second, code", [(39, 0), (41, 1)])
def test_a_closed_session_is_the_end_of_a_test_unless_the_headend_goes_on(check, tshark, capture, second, code):
    controller, _ = session(capture, (), ())
    _, headend = bgp_session(capture, "192.0.2.200")
    controller.send(bgp.cease(), at=10)
    headend.send(bgp.keepalive(), at=second)
    wait_until(capture, 500)
    assert check("--require", "41:altmark", tshark.path_of(capture)).returncode == code
