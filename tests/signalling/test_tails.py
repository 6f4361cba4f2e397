"""IFIT Tail communities: what an endpoint can take off."""
import pytest

from harness import pick
from packets import bgp, pcep
from packets.options import AltMark, Trace

MARKING_ONLY, TRACE_AND_MARKING = 0x0800, 0x8800


@pytest.mark.parametrize("tail_first", [True, False], ids=["the endpoint first", "the policy first"])
@pytest.mark.parametrize("endpoint, tail_end, offered, is_refused", [
    ("192.0.2.9", "192.0.2.9", MARKING_ONLY, True), ("2001:db8::9", "2001:db8::9", MARKING_ONLY, True),
    ("192.0.2.9", "192.0.2.9", TRACE_AND_MARKING, False), ("192.0.2.9", "192.0.2.8", 0, False)])
def test_a_policy_asks_for_what_its_endpoint_cannot_take_off(tshark, capture, tail_first, endpoint, tail_end, offered,
                                                             is_refused):
    messages = [("192.0.2.9", bgp.tail(tail_end, offered)),
                ("192.0.2.1", bgp.announce(bgp.ifit(Trace(), AltMark()), to=bgp.nlri(endpoint=endpoint)))]
    for sender, message in messages if tail_first else reversed(messages):
        capture.connect(bgp.PORT, sender)[0].send(message)
    decoded = tshark.decode(capture)
    assert decoded[1 if tail_first else 2]["ifit.tail.capability"] == [offered]
    assert decoded.findings == ({2: ["ifit.not_advertised"]} if is_refused else {})
    assert pick(tshark.table(capture, "ifit,policies"), "State", "Findings") == [
        ("active", "not_advertised" if is_refused else "-")]


def test_it_holds_for_pcep_and_only_while_its_session_lasts(tshark, capture):
    endpoint, _ = capture.connect(bgp.PORT, "192.0.2.9")
    pce, _ = capture.connect(pcep.PORT)
    endpoint.send(bgp.tail("192.0.2.9", MARKING_ONLY))
    refused = pce.send(pcep.initiate(1, "gold", pcep.ifit(Trace())))
    endpoint.send(bgp.cease())
    pce.send(pcep.initiate(2, "silver", pcep.ifit(Trace())))
    assert tshark.decode(capture).findings == {refused: ["ifit.not_advertised"]}
