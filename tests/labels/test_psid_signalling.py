"""Path Segments in BGP and PCEP, and the labels learned from them."""
import struct

import pytest

from carriers import pcep_session, send_alone
from cases import assert_case, decode_each, inputs_of
from harness import SAMPLES, uat
from packets import bgp, frames, pcep
from packets.fields import address
from packets.options import RawOption, pcep_tlv

SID = "2001:db8::100"


def policy(label=17001, *parts, name="blue", last_sid=16009, **nlri):
    return bgp.announce(bgp.policy_name(name), bgp.segment_list(bgp.path_segment(label), 16002, last_sid), *parts,
                        to=bgp.nlri(**nlri))


def in_list(*parts):
    return bgp.PORT, bgp.announce(bgp.segment_list(*parts))


def lsp(*tlvs, objects=(pcep.ero(16002, 16009),), kind=pcep.REPORT, plsp_id=7, remove=False):
    return pcep.message(kind, pcep.srp(0), pcep.lsp(plsp_id, *tlvs, remove=remove), *objects)


# name: port and message, fields, findings
CASES = {
    "BGP label": (in_list(bgp.path_segment(17001, flags=1), 16009), {
        "psid.label": [17001], "psid.flags.local": [1], "psid.last_sid": [16009]}, []),
    "BGP, several": (in_list(16009, bgp.path_segment(17001), bgp.path_segment(17002)), {
        "psid.label": [17001, 17002]}, []),
    "BGP request": (in_list(bgp.path_segment(None)), {"psid.label": [], "psid.tlv.length": [2]}, []),
    "BGP SRv6": (in_list(bgp.path_segment(SID), "2001:db8::9"), {"psid.srv6_sid": [SID], "psid.label": []}, []),
    "BGP SRv6 with structure": (in_list(bgp.subtlv(24, b"\2\0" + address(SID) + bytes([0, 9, 0, 0, 32, 16, 16, 0]))), {
        "psid.srv6_sid": [SID], "psid.flags.structure": [1], "psid.srv6_behavior": [9]}, []),
    "BGP bad length": (in_list(bgp.subtlv(24, bytes(8))), {"psid.label": []}, ["bad_length"]),
    "BGP past its list": (in_list(bytes([24, 30, 0, 0])), {"psid.label": []}, ["bad_length"]),
    "BGP reverse list": (in_list(16009, bgp.reverse_list(bgp.path_segment(17101), 16002, SID)), {
        "psid.label": [17101], "psid.reverse_list.label": [16002], "psid.reverse_list.srv6_sid": [SID]}, []),
    "BGP empty reverse list": (in_list(bgp.subtlv(131)), {}, ["bad_length"]),
    "PCEP label": ((pcep.PORT, lsp(pcep.path_segment(18001, flags=1))), {
        "psid.label": [18001], "psid.flags.local": [1], "psid.last_sid": [16009]}, []),
    "PCEP SRv6": ((pcep.PORT, lsp(pcep.path_segment(SID), objects=[pcep.ero("2001:db8::9")])), {
        "psid.srv6_sid": [SID]}, []),
    "PCEP unknown segment type": ((pcep.PORT, lsp(pcep_tlv(65522, bytes([9, 0, 0, 0])))), {
        "psid.segment_type": [9]}, []),
    "PCEP bad length": ((pcep.PORT, lsp(pcep_tlv(65522, bytes(6)))), {"psid.label": []}, ["bad_length"]),
    "PCEP association": ((pcep.PORT, lsp(objects=[pcep.association(8, 5, pcep_tlv(54, struct.pack("!I", 3)))])), {
        "psid.association.id": [5], "psid.association.reverse": [1], "psid.association.co_routed": [1]}, []),
    "PCEP association with its TLV twice": ((pcep.PORT, lsp(objects=[pcep.association(
        8, 5, pcep_tlv(54, struct.pack("!I", 1)), pcep_tlv(54, struct.pack("!I", 2)))])), {
        "psid.association.reverse": [1], "psid.association.co_routed": [0]}, []),
    "PCEP association with a bad TLV": ((pcep.PORT, lsp(objects=[pcep.association(8, 5, pcep_tlv(54, b"ab"))])), {},
                                        ["bad_length"]),
}


@pytest.fixture(scope="module")
def decoded(tshark):
    return decode_each(tshark, lambda capture, given: send_alone(capture, *given), inputs_of(CASES))


@pytest.mark.parametrize("name", CASES)
def test_message(decoded, name):
    assert_case(decoded[name], CASES[name], "psid.")
    assert decoded[name]["ifit.active"] == []


def test_a_bgp_label_holds_from_announcement_to_withdrawal(tshark, capture):
    controller, _ = capture.connect(bgp.PORT)
    steps = [(policy(), "blue"), (policy(), "blue"), (bgp.withdraw(), None), (policy(name="green"), "green"),
             (policy(17002), None), (policy(), "blue"), (bgp.announce(bgp.segment_list(16009)), None),
             (policy(), "blue"), (policy(17001, bgp.ifit(RawOption(4, b""))), None), (policy(), "blue"),
             (bgp.cease(), None)]
    packets = [capture.add(frames.labelled(16009, 17001))]
    for message, _ in steps:
        controller.send(message)
        packets.append(capture.add(frames.labelled(16009, 17001)))
    decoded = tshark.decode(capture)
    assert [decoded[n]["psid.name"] for n in packets] == [[]] + [[name] if name else [] for _, name in steps]
    assert [decoded[n]["psid.signalled_in"] for n in packets[1:5]] == [[2], [2], [], [8]]


def test_a_pcep_label_holds_until_a_message_lacks_it(tshark, capture):
    pce, pcc = pcep_session(capture)
    named = lsp(pcep.symbolic_name("east"), pcep.path_segment(18001), pcep.path_segment(18002))
    steps = [(pcc, lsp(pcep.path_segment(0)), []), (pcc, named, ["east"]),
             (pce, lsp(pcep.path_segment(18001), kind=pcep.UPDATE, objects=[pcep.ero()]), ["east"]),
             (pcc, lsp(), []), (pcc, named, ["east"]), (pcc, lsp(pcep.path_segment(18001), remove=True), []),
             (pcc, lsp(objects=[pcep.lspa(pcep.path_segment(18001))]), [])]
    packets = []
    for peer, message, _ in steps:
        peer.send(message)
        packets.append(capture.add(frames.labelled(16009, 18001, 16009, 18002)))
    decoded = tshark.decode(capture)
    assert [decoded[n]["psid.name"] for n in packets] == [names for _, _, names in steps]
    assert decoded.findings == {packets[-1] - 1: ["ifit.misplaced"]}


def test_a_learned_label_is_a_row_with_a_last_sid(tshark, capture):
    controller, _ = capture.connect(bgp.PORT)
    reflector, _ = capture.connect(bgp.PORT, client="192.0.2.2")
    controller.send(policy())
    reflector.send(policy())
    controller.send(policy(name="red", last_sid=16008, color=2))
    controller.send(bgp.announce(bgp.segment_list(bgp.path_segment(17003), 16009), to=bgp.nlri(3)))
    for labels in ((16009, 17001), (16008, 17001), (16007, 17001), (17001,), (17003,)):
        capture.add(frames.labelled(*labels))
    decoded = tshark.decode(capture)
    assert decoded.column("psid.name")[4:] == [["blue"], ["red"], [], [], ["color 3 to 192.0.2.9"]]
    assert decoded.findings == {8: ["psid.ambiguous"]}


def test_reverse_lists_beside_the_lists_pair_in_order(tshark, capture):
    send_alone(capture, bgp.PORT, policy(
        17001, bgp.segment_list(bgp.path_segment(17002), 16009),
        bgp.reverse_list(bgp.path_segment(17101), 16001), bgp.reverse_list(bgp.path_segment(17102), 16001)))
    for labels in ((16009, 17001), (16009, 17002), (16001, 17102)):
        capture.add(frames.labelled(*labels))
    assert tshark.decode(capture).column("psid.reverse_label")[1:] == [[17101], [17102], [17002]]


def test_the_sample(tshark):
    decoded = tshark.decode(SAMPLES / "psid-learned.pcapng")
    assert [(decoded[n]["psid.name"], decoded[n]["psid.reverse_label"], decoded[n]["psid.signalled_in"])
            for n in (1, 3, 4, 6, 11)] == [
        ([], [], []), (["blue"], [17101], [2]), (["blue (reverse)"], [17001], [2]), ([], [], []),
        (["east"], [18002], [9])]
    assert (decoded[11]["psid.reverse_name"], decoded.findings) == (["west"], {10: ["psid.msd_exceeded"]})


@pytest.mark.parametrize("arguments, name", [(uat([17001, "configured"]), ["configured"]),
                                             (["-o", "psid.learn:FALSE"], [])])
def test_a_configured_row_wins_and_learning_can_be_off(tshark, arguments, name):
    decoded = tshark.decode(SAMPLES / "psid-learned.pcapng", *arguments)
    assert (decoded[2]["psid.label"], decoded[3]["psid.name"]) == ([17001, 17101], name)


def test_msd_of_the_pcc(tshark, capture):
    low, enough = pcep.sr_capability(2), pcep.sr_capability(3)
    offers = [(pcep.setup_types(low), True), (low, True), (enough, False), (b"", False),
              (pcep.sr_capability(2, unlimited=True), False),
              # The first counts, and none outside PATH-SETUP-TYPE-CAPABILITY if that is there (RFC 8664 appendix A).
              (low + enough, True), (pcep.setup_types(enough, low), False),
              (pcep.setup_types(low) + pcep.setup_types(enough), True), (pcep.setup_types(enough) + low, False),
              (enough + pcep.setup_types(low), True), (low + pcep.setup_types(), False)]
    numbers = [pcep_session(capture, [offer], [pcep.sr_capability(1)], f"192.0.2.{10 + n}")[0].send(
        lsp(pcep.path_segment(18001, kind=65400), kind=pcep.UPDATE)) for n, (offer, _) in enumerate(offers)]
    assert tshark.decode(capture, "-o", "psid.pcep_type:65400").findings == {
        number: ["psid.msd_exceeded"] for number, (_, exceeded) in zip(numbers, offers) if exceeded}
