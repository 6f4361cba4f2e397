"""IFIT in single BGP messages, and the policy that it belongs to."""
import struct

import pytest

from carriers import on_port, send_alone
from cases import assert_case, decode_each, inputs_of
from harness import ALTMARK, E2E, TRACE
from packets import bgp
from packets.fields import address
from packets.options import AltMark, Carrier, E2e, RawOption, Trace, encode

IFIT = bgp.ifit(Trace())
TUNNELS = bgp.tunnel_attribute(bgp.tunnel(IFIT))
BASIC = bgp.basic_attributes()
V6 = bgp.nlri(200, "2001:db8::9", 5)
ONE_POLICY = {"ifit.policy.color": [100], "ifit.namespace": [123], "ifit.active": [TRACE]}
NO_POLICY = {"ifit.policy.color": [], "ifit.namespace": [123], "ifit.active": [TRACE]}

# name: message, fields, findings
CASES = {
    "IPv4 endpoint": (bgp.announce(IFIT), {**ONE_POLICY, "ifit.policy.endpoint_ipv4": ["192.0.2.9"],
                                           "ifit.policy.distinguisher": [1]}, []),
    "IPv6 endpoint, on which stock 4.0 throws": (bgp.announce(IFIT, to=V6), {
        "ifit.policy.endpoint_ipv6": ["2001:db8::9"], "ifit.policy.distinguisher": [5], "ifit.active": [TRACE]}, []),
    "three NLRIs": (bgp.announce(IFIT, to=[bgp.nlri(color) for color in (1, 2, 3)]), {
        "ifit.policy.color": [1, 2, 3], "ifit.active": [TRACE] * 3, "ifit.option": [1]}, []),
    "ADD-PATH": (bgp.announce(IFIT, to=[bgp.nlri(1, path_id=8), bgp.nlri(2, path_id=9)]), {
        "ifit.policy.color": [1, 2], "ifit.policy.path_id": [8, 9]}, []),
    "ADD-PATH id that looks like a length": (bgp.announce(IFIT, to=bgp.nlri(path_id=0x60000001)), ONE_POLICY, []),
    "ADD-PATH with IPv6": (bgp.announce(IFIT, to=bgp.nlri(7, "2001:db8::9", path_id=1)), {
        "ifit.policy.color": [7], "ifit.policy.endpoint_ipv6": ["2001:db8::9"]}, []),
    "tunnels first": (bgp.update(TUNNELS, BASIC, bgp.reach(bgp.nlri())), ONE_POLICY, []),
    "extended lengths": (bgp.update(bgp.reach(bgp.nlri(), flags=bgp.EXTENDED_LENGTH), BASIC,
                                    bgp.tunnel_attribute(bgp.tunnel(IFIT), flags=bgp.EXTENDED_LENGTH)), ONE_POLICY, []),
    "two next hops": (bgp.update(bgp.reach(bgp.nlri(), next_hop=address("2001:db8::1") + address("fe80::1")), TUNNELS,
                                 BASIC), ONE_POLICY, []),
    "names": (bgp.announce(IFIT, bgp.candidate_name("cp-1"), bgp.policy_name("gold")), {
        "ifit.path_name": ["gold", "cp-1"]}, []),
    "names twice": (bgp.announce(IFIT, *map(bgp.candidate_name, "ab"), *map(bgp.policy_name, "cd")), {
        "ifit.path_name": ["c", "a"]}, []),
    "long neighbour": (bgp.announce(bgp.segment_list(*range(16000, 16050)), IFIT), ONE_POLICY, []),
    "other tunnel type and SAFI": (bgp.update(bgp.tunnel_attribute(bgp.tunnel(IFIT, kind=8)),
                                              prefixes=bytes([24, 198, 51, 100])), NO_POLICY, []),
    "second tunnel": (bgp.update(BASIC, bgp.reach(bgp.nlri()),
                                 bgp.tunnel_attribute(bgp.tunnel(kind=8), bgp.tunnel(IFIT))),
                      {**ONE_POLICY, "ifit.active": [0]}, ["ifit.bad_update"]),
    "empty": (bgp.announce(bgp.ifit()), {"ifit.active": [0], "ifit.option": []}, []),
    "twice in one tunnel": (bgp.announce(IFIT, bgp.ifit(E2e())), {"ifit.active": [0], "ifit.option": [1, 4]},
                            ["ifit.duplicate"]),
    "past its tunnel": (bgp.announce(bytes([126, 40]) + encode(Carrier.BGP, Trace())), {
        "ifit.active": [0], "ifit.namespace": [123]}, ["ifit.overrun"]),
    "tunnel past its attribute": (bgp.update(BASIC, bgp.reach(bgp.nlri()),
                                             bgp.tunnel_attribute(struct.pack("!HH", 15, 99) + IFIT)),
                                  {"ifit.active": [0], "ifit.namespace": [123]}, ["ifit.overrun"]),
    "neighbour past the tunnel": (bgp.announce(IFIT, bytes([12, 50, 0])), {"ifit.active": [0]}, ["ifit.overrun"]),
    "PCEP's framing": (bgp.announce(bgp.ifit(encode(Carrier.PCEP, Trace()))), {"ifit.active": [0]},
                       ["ifit.bad_length"]),
    "guessed": (bgp.announce(bgp.ifit(Trace(), kind=99)), ONE_POLICY, ["ifit.type_guessed"]),
    "guessed, wide": (bgp.announce(bgp.ifit(Trace(), kind=253)), ONE_POLICY, ["ifit.type_guessed"]),
}

NOT_OURS = {
    "no IFIT": bgp.announce(bgp.segment_list(16009)),
    "withdrawal of an unknown path": bgp.withdraw(),
    "OPEN": bgp.open_message(),
    "empty UPDATE": bgp.update(),
    "unassigned and empty": bgp.announce(bgp.ifit(kind=99)),
    "unassigned with a stray octet": bgp.announce(bgp.ifit(Trace(), b"\0", kind=99)),
    "unassigned with an unknown option": bgp.announce(bgp.ifit(Trace(), RawOption(9, b""), kind=99)),
    **{f"assigned type {kind}": bgp.announce(bgp.ifit(E2e(), kind=kind))
       for kind in (0, 16, 20, 64, 71, 123, 125, 129, 192, 199, 255)},
}


@pytest.fixture(scope="module")
def decoded(tshark):
    return decode_each(tshark, on_port(bgp.PORT), {**inputs_of(CASES), **NOT_OURS})


@pytest.mark.parametrize("name", CASES)
def test_message(decoded, name):
    assert_case(decoded[name], CASES[name])


@pytest.mark.parametrize("name", NOT_OURS)
def test_left_alone(decoded, name):
    assert decoded[name].protocols == []


def test_a_guess_names_the_preference_that_pins_it(decoded):
    assert "ifit.bgp_type:99" in decoded["guessed"].text


def test_the_type_is_a_preference_and_guessing_can_be_off(tshark, capture):
    for kind, option in ((200, Trace()), (126, E2e())):
        send_alone(capture, bgp.PORT, bgp.announce(bgp.ifit(option, kind=kind)))
    pinned = tshark.decode(capture, "-o", "ifit.bgp_type:200", "-o", "ifit.guess_types:FALSE")
    assert (pinned.column("ifit.active"), pinned.findings) == ([[TRACE], []], {})


def test_a_bad_message_does_not_hide_the_next(tshark, capture):
    send_alone(capture, bgp.PORT, bgp.announce(bgp.ifit(b"\x04")) + bgp.keepalive()
               + bgp.announce(bgp.ifit(E2e(), AltMark()), to=bgp.nlri(2)))
    assert tshark.decode(capture)[1]["ifit.active"] == [0, E2E | ALTMARK]


def test_info_column(tshark, capture):
    send_alone(capture, bgp.PORT, bgp.announce(bgp.ifit(Trace(), AltMark())))
    send_alone(capture, bgp.PORT, bgp.announce(IFIT, to=V6))
    send_alone(capture, bgp.PORT, bgp.announce(IFIT, to=[bgp.nlri(color) for color in range(20)]))
    plain, thrown, many = tshark.info(capture)
    assert plain.endswith("IFIT color 100: Trace(ns 123) + AltMark(flow 4660, 10 s)")
    assert thrown.endswith("IFIT color 200: Trace(ns 123)")
    assert many.endswith("color 7: Trace(ns 123); and 12 more")


@pytest.mark.parametrize("kind", [12, 128, 130])
def test_the_preference_may_name_an_assigned_type(tshark, capture, kind):
    send_alone(capture, bgp.PORT, bgp.update(bgp.reach(bgp.nlri(1)),
                                             bgp.tunnel_attribute(bgp.tunnel(bgp.ifit(E2e(), kind=kind)))))
    assert tshark.decode(capture, "-o", f"ifit.bgp_type:{kind}")[1]["ifit.option"] == [4]
