"""The gate forgives only what the start and the end of the whole capture cut off, and trusts only a whole delay."""
import pytest

from journeys import gate
from packets.simulator.flows import Carrier, Flow
from packets.simulator.route import Link, Route, line
from packets.simulator.routers import Drop
from packets.simulator.senders import Datagrams
from packets.simulator.taps import Tap

PASSED, FAILED, NOT_PROVED = 0, 1, 2


def tap(name, start=-0.05, stop=9.95, **rest):
    """By default it captures for just as long as the flow runs."""
    return Tap(name, start, stop, **rest)


def journey(number, first, *further, count=100, routers=(), carrier=Carrier.IPV6):
    return Route(Flow(number, carrier), Datagrams(count),
                 line(Link(first), *(Link(each, routers) for each in further))).run()


@pytest.mark.parametrize("last, code", [
    (tap("out", start=1.5), PASSED), (tap("out", start=2.5), NOT_PROVED),
    (tap("out", stop=8.5), PASSED), (tap("out", stop=7.5), NOT_PROVED),
    (tap("out", 1.5, 8.5, clock=3600), PASSED), (tap("out", 1.5, 8.5, clock=-30), PASSED),
    (tap("out", start=2.5, clock=-2.5), NOT_PROVED), (tap("out", stop=7.5, clock=2.5), NOT_PROVED),
    (tap("out", stall=(0.5, 1)), NOT_PROVED),
], ids=["a little late", "too late", "a little early", "too early", "a clock that is ahead", "a clock that is behind",
        "a clock that hides a late start", "a clock that hides an early stop", "drops near the start"])
def test_only_two_seconds_at_each_end_are_forgiven(check, tshark, last, code):
    assert gate(check, tshark, [journey(1, tap("in"), last)], "--max-loss=0")[0] == code


def test_a_loss_near_the_end_is_not_forgiven(check, tshark):
    lossy = journey(1, tap("in"), tap("out"), routers=[Drop(serials={98, 99})])
    assert gate(check, tshark, [lossy], "--max-loss=1")[0] == FAILED


def test_the_end_of_one_link_is_not_the_end_of_the_capture(check, tshark):
    """Its last second may be the very outage that made the traffic take another way."""
    short = journey(1, tap("in", stop=4.95), tap("out", stop=3.95), count=50)
    assert gate(check, tshark, [short], "--max-loss=0")[0] == PASSED
    code, [reason] = gate(check, tshark, [short, journey(2, tap("west"), tap("east"))], "--max-loss=0")
    assert code == NOT_PROVED and "out stops" in reason


@pytest.mark.parametrize("far_stop, code", [(9.95, PASSED), (14, NOT_PROVED)])
def test_the_clocks_of_other_flows_points_are_allowed_for(check, tshark, far_stop, code):
    """The offset of "far" is known only by way of "near", and that of "near" only from another flow."""
    first, near = tap("in"), tap("near", clock=-500)
    journeys = [journey(1, first, tap("out", 1.5, 8.5)), journey(2, first, near),
                journey(3, tap("far", stop=far_stop, clock=900), near)]
    assert gate(check, tshark, journeys, "--max-loss=0")[0] == code


@pytest.mark.parametrize("last, code", [(tap("out", stop=8.5), PASSED), (tap("out", stop=5), NOT_PROVED),
                                        (tap("out", stall=(2, 7)), NOT_PROVED)],
                         ids=["all but the end", "the first half", "what the capture did not drop"])
def test_a_delay_that_leaves_out_many_packets_proves_no_limit(check, tshark, last, code):
    assert gate(check, tshark, [journey(1, tap("in"), last, carrier=Carrier.PSID)], "--max-delay=3")[0] == code
