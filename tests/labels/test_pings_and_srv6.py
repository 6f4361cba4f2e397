"""LSP ping for Path Segments (RFC 9884), and SRv6 Path Segments in packets."""
import pytest

from carriers import bgp_session, pcep_session
from harness import pick
from packets import bgp, frames, headers, pcep, ping
from packets.options import AltMark, pcep_tlv as tlv

GOLD = (16009, 15001)


def signal_two_policies(capture):
    controller, _ = capture.connect(bgp.PORT)
    for color, label in ((100, 15001), (200, 15002)):
        controller.send(bgp.announce(bgp.segment_list(bgp.path_segment(label), 16009), bgp.ifit(AltMark(color, 1)),
                                     to=bgp.nlri(color)))
    return controller


@pytest.mark.parametrize("parent, before", [(1, b""), (16, b""), (21, bytes(4))])
def test_all_six_fecs_wherever_they_stand(tshark, capture, parent, before):
    for ends in ({}, {"headend": "2001:db8::3", "endpoint": "2001:db8::9"}):
        for scope in range(3):
            capture.add(ping.request(GOLD, tlv(parent, before + tlv(1, bytes(5)) + ping.fec(7, scope, **ends))))
    decoded = tshark.decode(capture)
    assert (decoded.column("psid.fec.type"), decoded.findings) == ([[kind] for kind in range(49, 55)], {})
    assert decoded.column("psid.fec.color") == [[7]] * 6
    assert decoded.column("psid.fec.discriminator") == [[], [5], [5]] * 2
    assert decoded.column("psid.fec.segment_list_id") == [[], [], [6]] * 2
    assert (decoded[1]["psid.fec.headend_ipv4"], decoded[4]["psid.fec.endpoint_ipv6"]) == (["192.0.2.3"],
                                                                                           ["2001:db8::9"])


def test_damage(tshark, capture):
    capture.add(ping.request(GOLD, tlv(1, tlv(49, bytes(16)))))
    capture.add(ping.request(GOLD, tlv(1, ping.fec()[:-4])))
    capture.add(ping.request(GOLD, tlv(1, ping.fec(scope=1, reserved=1))))
    whole = ping.request(GOLD, tlv(1, ping.fec(scope=2)))
    capture.add(whole, snap=len(whole) - 20)
    assert list(tshark.decode(capture).findings.values()) == [
        ["psid.bad_length"], ["psid.bad_length"], ["psid.reserved"], ["psid.truncated"]]


@pytest.mark.parametrize("tlvs, is_mismatch", [
    (tlv(1, ping.fec(100)), False), (tlv(1, ping.fec(200)), True), (tlv(1, ping.fec(endpoint="192.0.2.8")), True),
    (tlv(1, ping.fec(headend="198.51.100.3")), False), (tlv(1, ping.fec(headend="192.0.2.4")), True),
    (tlv(1, ping.fec(100) + ping.fec(200)), False), (tlv(1, ping.fec(100)) + tlv(16, ping.fec(200)), False),
], ids=["its own", "another color", "another endpoint", "perhaps another address of its headend", "another headend",
        "only the first counts", "a return path"])
def test_the_label_must_be_that_of_the_fecs_policy(tshark, capture, tlvs, is_mismatch):
    signal_two_policies(capture).send(bgp.announce(headends=["192.0.2.4"], to=bgp.nlri(distinguisher=2)))
    number = capture.add(ping.request(GOLD, tlvs))
    assert tshark.decode(capture).findings == ({number: ["psid.fec_mismatch"]} if is_mismatch else {})


def test_the_label_must_be_that_of_the_fecs_candidate_path_and_segment_list(tshark, capture):
    """RFC 9884 section 4.1. What the signalling has not told is not held against the ping."""
    controller, _ = bgp_session(capture)
    for distinguisher, label in ((1, 15001), (2, 15002), (3, 15002)):
        controller.send(bgp.announce(bgp.segment_list(bgp.path_segment(label), 16009),
                                     to=bgp.nlri(distinguisher=distinguisher)))
    _, pcc = pcep_session(capture)
    two_lists = [part for path_id in (11, 12) for part in (pcep.path_attrib(path_id=path_id), pcep.ero(16009))]
    for lsp, discriminator, lists in ((4, 44, two_lists), (5, 55, [pcep.ero(16009)]), (6, None, [pcep.ero(16009)])):
        pcc.send(pcep.message(pcep.REPORT, pcep.lsp(lsp, pcep.path_segment(15000 + lsp)),
                              pcep.policy(lsp, "192.0.2.9", discriminator=discriminator), *lists))
    candidate, in_list = {"scope": ping.CANDIDATE_PATH}, {"scope": ping.SEGMENT_LIST}
    cases = [  # the label, the FEC, and the difference
        (15001, ping.fec(discriminator=1, originator=(0, "192.0.2.1"), **candidate), None),
        (15001, ping.fec(discriminator=2, **candidate), "discriminator 1, but its FEC names 2"),
        (15001, ping.fec(discriminator=9, **in_list), "discriminator 1, but its FEC names 9"),
        (15001, ping.fec(discriminator=1, originator=(0, "192.0.2.7"), **candidate), "names 192.0.2.7 in AS 0"),
        (15001, ping.fec(discriminator=1, originator=(7, "192.0.2.1"), **candidate), "names 192.0.2.1 in AS 7"),
        (15001, ping.fec(discriminator=1, originator=(0, "192.0.2.1"), **in_list), None),
        (15002, ping.fec(discriminator=2, originator=(0, "192.0.2.1"), **candidate), None),
        (15002, ping.fec(discriminator=3, originator=(0, "192.0.2.1"), **candidate), None),
        (15002, ping.fec(discriminator=1, originator=(0, "192.0.2.1"), **candidate), "but its FEC names 1"),
        (15002, ping.fec(), None),
        (15004, ping.fec(4, discriminator=44, list_id=12, **in_list), None),
        (15004, ping.fec(4, discriminator=44, list_id=2, **in_list), "without the segment list 2"),
        (15004, ping.fec(4, discriminator=55, **candidate), "discriminator 44, but its FEC names 55"),
        (15005, ping.fec(5, discriminator=55, list_id=8, **in_list), None),
        (15006, ping.fec(6, discriminator=66, **candidate), None),
    ]
    expected = {capture.add(ping.request((16009, label), tlv(1, fec))): text for label, fec, text in cases}
    decoded = tshark.decode(capture)
    assert decoded.findings == {number: ["psid.fec_mismatch"] for number, text in expected.items() if text}
    assert all(text in decoded[number].text for number, text in expected.items() if text)


def test_a_reply_says_what_its_code_means_and_pings_are_no_traffic(tshark, capture):
    signal_two_policies(capture)
    for sequence, code in enumerate((3, 10, 1, 8)):
        capture.add(ping.request(GOLD, tlv(1, ping.fec()), sequence=sequence), at=1 + sequence)
        capture.add(ping.reply(code, sequence=sequence))
    stranger = capture.add(ping.reply(3, sequence=99))
    decoded = tshark.decode(capture)
    assert [(decoded[n]["psid.fec.request_in"], decoded[n]["psid.fec.result"][0].split(":")[0][:22])
            for n in (4, 6, 8, 10)] == [([3], "match"), ([5], "mismatch"), ([7], "the endpoint found the"),
                                        ([9], "the return code says n")]
    assert (decoded[3]["psid.label"], decoded[stranger].protocols, decoded.findings) == ([15001], [], {})
    for passes in ((), ("-2",)):
        psids, policies = tshark.tables(capture, ["psid,paths", "ifit,policies"], *passes)
        assert (psids, pick(policies, "Packets")) == ([], [(0,), (0,)])


PSID, SIDS = "2001:db8:ffff::1", ["2001:db8::2", frames.DESTINATION]


@pytest.mark.parametrize("carrier", ["BGP", "PCEP"])
def test_an_srv6_path_segment_is_named_and_measured(tshark, capture, carrier):
    if carrier == "BGP":
        speaker = capture.connect(bgp.PORT)[0]
        speaker.send(bgp.announce(bgp.policy_name("gold"), bgp.segment_list(bgp.path_segment(PSID), *SIDS)))
    else:
        speaker = pcep_session(capture)[1]
        speaker.send(pcep.message(pcep.REPORT, pcep.lsp(5, pcep.symbolic_name("gold"), pcep.path_segment(PSID)),
                                  pcep.ero(*SIDS)))
    for serial in range(10):
        for hop in range(1 if serial == 4 else 2):
            named = capture.add(frames.ipv6(headers.srh([PSID, *SIDS], left=1 - hop), serial=serial,
                                            destination=SIDS[hop]), at=1 + serial + hop * 0.002, interface=hop)
    as_destination = capture.add(frames.ipv6(headers.srh([PSID, *SIDS]), destination=PSID))
    ended = speaker.send(bgp.withdraw() if carrier == "BGP" else pcep.message(pcep.REPORT, pcep.lsp(5, remove=True)),
                         at=12)
    after = capture.add(frames.ipv6(headers.srh([PSID, *SIDS], left=1)))
    decoded = tshark.decode(capture)
    assert [decoded[n]["psid.name"] for n in (named, as_destination, after)] == [["gold"], [], []]
    assert (decoded[named]["psid.srv6_sid"], decoded[ended]["psid.srv6_sid"], decoded.findings) == ([PSID], [PSID], {})
    assert pick(tshark.table(capture, "psid,paths"), "Path", "Label", "SRv6 SID", "Packets", "Lost",
                "Mean delay (ms)") == [("gold", "-", PSID, 10, 1, 2)]
