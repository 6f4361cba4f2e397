"""IFIT in single PCEP messages, and the LSP that it belongs to."""
import struct

import pytest

from carriers import on_port, send_alone
from cases import assert_case, decode_each, inputs_of
from harness import DEX, E2E, TRACE
from packets import pcep
from packets.options import AltMark, Carrier, Dex, E2e, RawOption, Trace, encode, pcep_tlv

IFIT = pcep.ifit(Trace())
ON_LSP_7 = {"ifit.lsp.plsp_id": [7], "ifit.namespace": [123], "ifit.active": [TRACE]}
NO_LSP = {"ifit.lsp.plsp_id": [], "ifit.namespace": [123], "ifit.active": [TRACE]}


def report(*objects):
    return pcep.message(pcep.REPORT, *objects)


# name: message, fields, findings
CASES = {
    "capability": (pcep.open_message(pcep.capability(0x15)), {
        "ifit.capability": [0x15], "ifit.capability.trace": [1], "ifit.capability.incremental_trace": [0],
        "ifit.capability.dex": [1], "ifit.capability.e2e": [0], "ifit.capability.altmark": [1]}, []),
    "capability without flags": (pcep.open_message(pcep.capability(0)), {"ifit.capability": [0]}, []),
    "capability with reserved bits": (pcep.open_message(pcep.capability(0x21)), {}, ["ifit.reserved"]),
    "capability too long": (pcep.open_message(pcep_tlv(65520, bytes(8))), {}, ["ifit.bad_length"]),
    "capability past its object": (pcep.open_message(struct.pack("!HHI", 65520, 40, 1)), {}, ["ifit.overrun"]),
    "capability twice": (pcep.open_message(pcep.capability(), pcep.capability()), {}, ["ifit.duplicate"]),
    "capability in LSPA": (pcep.update(1, 7, pcep.capability()), {}, ["ifit.misplaced"]),
    "attributes in OPEN": (pcep.open_message(IFIT), {"ifit.namespace": [123]}, ["ifit.misplaced"]),
    "attributes in LSP": (report(pcep.lsp(7, IFIT)), {"ifit.namespace": [123]}, ["ifit.misplaced"]),
    "PCUpd": (pcep.update(1, 7, IFIT), ON_LSP_7, []),
    "PCRpt": (pcep.report(0, 7, IFIT), ON_LSP_7, []),
    "PCInitiate": (pcep.initiate(1, "gold", IFIT), {"ifit.lsp.plsp_id": [0], "ifit.path_name": ["gold"],
                                                    "ifit.active": [TRACE]}, []),
    "PCReq": (pcep.message(pcep.REQUEST, pcep.rp(4), pcep.end_points("2001:db8::3", "2001:db8::9"), pcep.lspa(IFIT)),
              NO_LSP, []),
    "PCRep": (pcep.message(pcep.REPLY, pcep.rp(4), pcep.ero(16009), pcep.lspa(IFIT)), NO_LSP, []),
    "unknown message type": (pcep.message(99, pcep.lspa(IFIT)), NO_LSP, []),
    "PATH-ATTRIB": (report(pcep.lsp(7), pcep.path_attrib(IFIT), pcep.ero(16009)), ON_LSP_7, []),
    "after a padded TLV": (pcep.update(1, 7, pcep_tlv(65000, b"abcde"), IFIT), ON_LSP_7, []),
    "SR Policy association": (report(pcep.lsp(7), pcep.policy(100, "2001:db8::9", "gold"), pcep.lspa(IFIT)), {
        "ifit.policy.color": [100], "ifit.policy.endpoint_ipv6": ["2001:db8::9"], "ifit.path_name": ["gold"]}, []),
    "association with an IPv6 source": (report(pcep.lsp(7), pcep.association(
        6, 1, pcep_tlv(31, bytes([0, 0, 0, 5, 192, 0, 2, 9])), pcep_tlv(58, b"cp"), source="2001:db8::3"),
        pcep.lspa(IFIT)), {"ifit.policy.color": [5], "ifit.policy.endpoint_ipv4": ["192.0.2.9"],
                           "ifit.path_name": ["cp"]}, []),
    "several LSPs, one bad and one without": (report(
        pcep.lsp(1), pcep.lspa(pcep.ifit(RawOption(4, b""))), pcep.srp(0), pcep.lsp(2), pcep.lspa(),
        pcep.srp(0), pcep.lsp(3), pcep.lspa(pcep.ifit(Dex())), pcep.lsp(4), pcep.lspa(pcep.ifit(E2e()))), {
        "ifit.lsp.plsp_id": [1, 3, 4], "ifit.active": [0, DEX, E2E]}, ["ifit.bad_length"]),
    "twice in one LSPA": (pcep.update(1, 7, IFIT, pcep.ifit(E2e())), {"ifit.active": [0]}, ["ifit.duplicate"]),
    "name twice": (report(pcep.lsp(7, *map(pcep.symbolic_name, "ab")), pcep.lspa(IFIT)), {"ifit.path_name": ["a"]}, []),
    "policy TLVs twice": (report(pcep.lsp(7), pcep.association(6, 1, *(
        pcep_tlv(31, struct.pack("!I4x", color)) + pcep_tlv(56, name) for color, name in ((1, b"a"), (2, b"b")))),
        pcep.lspa(IFIT)), {"ifit.policy.color": [1], "ifit.path_name": ["a"]}, []),
    "reserved after the namespace": (pcep.update(1, 7, pcep.ifit(RawOption(1, bytes.fromhex("007b0001f0000000")))),
                                     ON_LSP_7, ["ifit.reserved"]),
    "past its object": (report(pcep.lsp(1), pcep.lspa(struct.pack("!HH", 65521, 99)), pcep.lsp(2), pcep.lspa(IFIT)),
                        {"ifit.active": [0, TRACE]}, ["ifit.overrun"]),
    "object of length 0": (report(pcep.lsp(7), pcep.lspa(IFIT), bytes([7, 0x10, 0, 0])), {"ifit.namespace": [123]},
                           ["ifit.overrun"]),
    "BGP's framing": (pcep.update(1, 7, pcep.ifit(encode(Carrier.BGP, Trace()))), {"ifit.active": [0]},
                      ["ifit.bad_length"]),
    "guessed": (pcep.update(1, 7, pcep.ifit(Trace(), kind=65300)), ON_LSP_7, ["ifit.type_guessed"]),
    "guessed in a gap of the registry": (pcep.update(1, 7, pcep.ifit(Trace(), kind=53)), ON_LSP_7,
                                         ["ifit.type_guessed"]),
}

NOT_OURS = {
    "no IFIT": pcep.update(1, 7),
    "plain OPEN": pcep.open_message(pcep.setup_types(pcep.sr_capability(10))),
    "keepalive": pcep.keepalive(),
    "auto-bandwidth, which looks the same": pcep.update(1, 7, pcep.ifit(E2e(), AltMark(), kind=37)),
    "unassigned type outside LSPA": report(pcep.lsp(7, pcep.ifit(Trace(), kind=65300))),
    "end of synchronisation": report(pcep.lsp(0), pcep.ero()),
}


@pytest.fixture(scope="module")
def decoded(tshark):
    return decode_each(tshark, on_port(pcep.PORT), {**inputs_of(CASES), **NOT_OURS})


@pytest.mark.parametrize("name", CASES)
def test_message(decoded, name):
    assert_case(decoded[name], CASES[name])


@pytest.mark.parametrize("name", NOT_OURS)
def test_left_alone(decoded, name):
    assert decoded[name].protocols == []


def test_a_guess_names_the_preference_that_pins_it(decoded):
    assert "ifit.pcep_attributes_type:65300" in decoded["guessed"].text


def test_the_types_are_preferences(tshark, capture):
    send_alone(capture, pcep.PORT, pcep.open_message(pcep.capability(1, kind=65301)))
    send_alone(capture, pcep.PORT, pcep.update(1, 7, pcep.ifit(Trace(), kind=65300)))
    frames = tshark.decode(capture, "-o", "ifit.pcep_capability_type:65301", "-o", "ifit.pcep_attributes_type:65300")
    assert (frames[1]["ifit.capability"], frames[2]["ifit.active"], frames.findings) == ([1], [TRACE], {})
