"""Each PCEP session has its own code points, and a vendor may have its own form of color and preference."""
import struct

import pytest

from carriers import pcep_session, states
from harness import pick
from packets import pcep
from packets.options import AltMark, Trace, pcep_tlv as tlv

MARKING_ONLY = 0x01


def exchange(capture, pcc_offer, pce_offer, request, report=None):
    pce, pcc = pcep_session(capture, pcc_offer, pce_offer)
    return pce.send(pcep.update(1, 7, request)), pcc.send(pcep.report(1, 7, report or request))


def warnings(tshark, capture, *arguments):
    names = sum(tshark.decode(capture, *arguments).findings.values(), [])
    return set(names) - {"ifit.type_guessed"}


@pytest.mark.parametrize("advice", [(), ("-o", "ifit.pcep_attributes_type:65411")])
@pytest.mark.parametrize("option, state, found", [(AltMark(), "active", set()),
                                                  (Trace(), "off", {"ifit.not_advertised"})])
def test_the_capability_type_is_guessed_too(tshark, capture, advice, option, state, found):
    unrelated = tlv(65300, bytes(4))
    exchange(capture, [unrelated, pcep.capability(MARKING_ONLY, 65410)], [pcep.capability(kind=65410), unrelated],
             pcep.ifit(option, kind=65411))
    assert (states(tshark, capture, *advice), warnings(tshark, capture, *advice)) == ([state], found)


@pytest.mark.parametrize("offer, arguments", [
    (pcep.capability(0x21, 65410), ()), (pcep.capability(kind=60), ()), (tlv(65410, bytes(8)), ()),
    (pcep.capability(kind=65410), ("-o", "ifit.guess_types:FALSE"))])
def test_other_tlvs_are_no_capability(tshark, capture, offer, arguments):
    exchange(capture, [offer], [offer], pcep.ifit(AltMark()))
    assert (states(tshark, capture, *arguments), warnings(tshark, capture, *arguments)) == (
        ["off"], {"ifit.not_advertised"})


@pytest.mark.parametrize("pcc_type, pce_type", [(65410, 65520), (65520, 65410), (65410, 65420)])
def test_ends_that_differ_in_the_capability_type(tshark, capture, pcc_type, pce_type):
    exchange(capture, [pcep.capability(kind=pcc_type)], [pcep.capability(kind=pce_type)], pcep.ifit(AltMark()))
    assert (states(tshark, capture), warnings(tshark, capture)) == (
        ["off"], {"ifit.not_advertised", "ifit.type_mismatch"})
    assert (f"PCE uses type {pce_type} for the IFIT-CAPABILITY TLV, and the PCC seems to use type {pcc_type}"
            in tshark.output(capture, "-V"))


def test_ends_that_differ_in_the_attributes_type(tshark, capture):
    offer = [pcep.capability()]
    _, report = exchange(capture, offer, offer, pcep.ifit(AltMark()), pcep.ifit(AltMark(), kind=65411))
    assert sorted(tshark.decode(capture)[report].findings) == ["ifit.type_guessed", "ifit.type_mismatch"]


def test_a_lookalike_on_a_session_without_ifit_is_left_alone(tshark, capture):
    pcep_session(capture, [pcep.capability(kind=65410)], [pcep.capability(kind=65420)])
    assert tshark.output(capture, "-Y", "ifit") == ""


def word(value):
    return struct.pack("!I", value)


def cisco(color, preference, enterprise=9):
    return word(enterprise) + tlv(1, word(color)) + tlv(3, word(preference))


def juniper(color, preference):
    return pcep.association(0xFFE1, 0, tlv(0xFFE3, word(color) + bytes([192, 0, 2, 9])),
                            tlv(0xFFE4, struct.pack("!B23xI", 10, preference)), tlv(0xFFE5, word(preference)))


# The TLVs of the LSP object, and the objects after it.
FORMS = {
    "Cisco's object": lambda color, preference: (b"", pcep.pcep_object(34, cisco(color, preference))),
    "Cisco's TLV": lambda color, preference: (tlv(7, cisco(color, preference)), b""),
    "Juniper": lambda color, preference: (b"", juniper(color, preference)),
    "the association wins": lambda color, preference: (tlv(67, word(5)), pcep.policy(color, "192.0.2.9", None,
                                                                                     preference, preference)),
}


def colored(kind, srp_id, plsp_id, name, form, period=10):
    tlvs, objects = form
    identifiers = pcep.identifiers(1) if kind == pcep.REPORT else b""
    return pcep.message(kind, pcep.srp(srp_id), pcep.lsp(plsp_id, pcep.symbolic_name(name), identifiers, tlvs),
                        pcep.ero(16002), pcep.lspa(pcep.ifit(AltMark(33, period))), objects)


@pytest.mark.parametrize("form", FORMS)
def test_two_candidates_in_the_form_of_a_vendor(tshark, capture, form):
    pce, pcc = pcep_session(capture)
    for number, preference in ((1, 300), (2, 150)):
        parts = (f"path{number}", FORMS[form](4711, preference), number)
        pce.send(colored(pcep.INITIATE, number, 0, *parts))
        pcc.send(colored(pcep.REPORT, number, 20 + number, *parts))
    assert pick(tshark.table(capture, "ifit,policies"), "Policy", "State", "Candidates") == [
        ("color 4711 to 192.0.2.9 'path1'", "active", 2)]
    assert tshark.decode(capture).findings == {}


@pytest.mark.parametrize("form, policy", [((tlv(67, word(88)), b""), "color 88 to 192.0.2.9 'a'"),
                                          ((b"", pcep.pcep_object(34, cisco(88, 1, enterprise=2636))), "LSP 3 'a'")])
def test_a_color_and_an_endpoint_may_come_apart(tshark, capture, form, policy):
    pce, pcc = pcep_session(capture)
    pce.send(colored(pcep.INITIATE, 1, 0, "a", form))
    pcc.send(colored(pcep.REPORT, 1, 3, "a", (b"", b"")))
    assert [row["Policy"] for row in tshark.table(capture, "ifit,policies")] == [policy]


def test_an_association_without_a_preference_has_100(tshark, capture):
    """RFC 9862 section 4.5.4"""
    _, pcc = pcep_session(capture)
    for plsp_id, name, preference in ((1, "first", 300), (2, "second", 150), (1, "first", None)):
        pcc.send(colored(pcep.REPORT, 0, plsp_id, name, (b"", pcep.policy(6, "192.0.2.9", None, preference, plsp_id))))
    assert [row["Policy"] for row in tshark.table(capture, "ifit,policies")] == ["color 6 to 192.0.2.9 'second'"]


@pytest.mark.parametrize("pairs, found", [((44, 4), []), ((41, 9, 44, 3), ["psid.msd_exceeded"]), ((41, 1), [])])
def test_srv6_has_its_own_msd(tshark, capture, pairs, found):
    """RFC 9603 section 4.1.1. Three SIDs and the Path Segment make four."""
    pce, _ = pcep_session(capture, [pcep.setup_types(pcep.sr_capability(2), tlv(27, bytes(4) + bytes(pairs)))])
    request = pce.send(pcep.message(pcep.UPDATE, pcep.srp(1), pcep.lsp(7, pcep.path_segment("2001:db8:f::7")),
                                    pcep.ero("2001:db8:1::1", "2001:db8:2::1", "2001:db8:3::1")))
    assert tshark.decode(capture)[request].findings == found
