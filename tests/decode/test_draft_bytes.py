"""Messages worked out octet by octet from the drafts' figures, so that builder and decoder share no mistake."""
import pytest

from carriers import send_alone
from packets import bgp, frames, headers, pcep
from packets.capture import Capture
from packets.options import AltMark, Dex, E2e, Trace

PAYLOAD = 54  # after Ethernet, IPv4 and TCP


def octets(text):
    return bytes.fromhex("".join(line.partition("#")[0] for line in text.splitlines()).replace(" ", ""))


# draft-ietf-idr-sr-policy-ifit-02 section 5, with the H and E flags of -03
BGP_SUBTLV = octets("""
    7e 22                         # IFIT Attributes, 34 octets
    01 06 007b a10000 20          # Pre-allocated Trace: namespace 123, trace type, flag Active
    03 0c 0102 00c0 400000 00     # DEX: namespace 258, flags, trace type, reserved,
          deadbeef                #   flow id
    04 04 fffe b000               # E2E: namespace 65534, type
    05 04 12345 1e 8              # Marking: FlowMonID 0x12345, period 30, H
""")
BGP_UPDATE = octets("""
    ffffffffffffffffffffffffffffffff 006d 02  # UPDATE of 109 octets
    0000 0056                                 # nothing withdrawn; 86 octets of attributes
    40 01 01 00  40 02 00                     # ORIGIN, AS_PATH
    c0 10 08 0102 c0000203 0000               # Route Target 192.0.2.3
    80 0e 16 0001 49 04 c0000201 00           # MP_REACH_NLRI: IPv4, SR Policy, next hop
    60 00000002 00000064 c0000209             # distinguisher 2, color 100, endpoint 192.0.2.9
    c0 17 28 000f 0024                        # Tunnel Encapsulation: SR Policy, 36 octets
""") + BGP_SUBTLV

# draft-chen-pce-pcep-ifit-00 section 4, with the flags of -06
PCEP_TLV = octets("""
    fff1 002c                               # IFIT-ATTRIBUTES, 44 octets
    0001 0008 007b 0000 a10000 20           # Pre-allocated Trace, with 16 reserved bits after the namespace
    0003 000c 0102 00c0 400000 00 deadbeef  # DEX
    0004 0004 fffe b000                     # E2E
    0005 0004 12345 1e 1                    # Marking: here H is the last bit
""")
PCEP_UPDATE = octets("""
    20 0b 005c                              # PCUpd of 92 octets
    21 10 000c 00000000 00000009            # SRP 9
    20 10 0008 00007 009                    # LSP 7
    09 10 0044 000000000000000000000000 07070000  # LSPA
""") + PCEP_TLV

VALUES = {
    "ifit.option": [1, 3, 4, 5], "ifit.namespace": [123, 258, 65534], "ifit.trace.type": [0xA10000, 0x400000],
    "ifit.trace.flags": [2], "ifit.dex.flags": [0xC0], "ifit.dex.flow_id": [0xDEADBEEF], "ifit.e2e.type": [0xB000],
    "ifit.eam.flowmon_id": [0x12345], "ifit.eam.period": [30], "ifit.eam.hop_by_hop": [1], "ifit.eam.end_to_end": [0],
    "ifit.active": [0x17],
}


@pytest.fixture(scope="module")
def decoded(tshark):
    capture = Capture()
    send_alone(capture, bgp.PORT, BGP_UPDATE)
    send_alone(capture, pcep.PORT, PCEP_UPDATE)
    return tshark.decode(capture)


@pytest.mark.parametrize("number", [1, 2], ids=["bgp", "pcep"])
def test_values(decoded, number):
    assert {name: decoded[number][name] for name in VALUES} == VALUES


def test_paths(decoded):
    assert [decoded[1][f"ifit.policy.{name}"] for name in ("distinguisher", "color", "endpoint_ipv4")] == [
        [2], [100], ["192.0.2.9"]]
    assert (decoded[2]["ifit.lsp.plsp_id"], decoded[2]["ifit.lsp.srp_id"]) == ([7], [9])


@pytest.mark.parametrize("name, expected", [
    ("ifit.namespace", "007b"), ("ifit.trace.type", "a10000"), ("ifit.trace.type.node_id", "a10000"),
    ("ifit.trace.flags.active", "20"), ("ifit.dex.flags.sequence", "00c0"), ("ifit.dex.flow_id", "deadbeef"),
    ("ifit.e2e.type.sequence_64", "b000"), ("ifit.eam.flowmon_id", "123451"),
])
def test_fields_highlight_their_own_bytes(decoded, name, expected):
    for number, message in ((1, BGP_UPDATE), (2, PCEP_UPDATE)):
        position, size = decoded[number].spans(name)[0]
        assert message[position - PAYLOAD:][:size].hex() == expected


def test_the_builder_agrees_on_signalling():
    options = (Trace(123, 0xA10000, 2), Dex(258, 0xC0, 0x400000, 0xDEADBEEF), E2e(65534, 0xB000),
               AltMark(0x12345, 30, hop_by_hop=True))
    assert (bgp.ifit(*options), pcep.ifit(*options)) == (BGP_SUBTLV, PCEP_TLV)


@pytest.mark.parametrize("built, expected", [
    (headers.mark_option(0x12345, 1), "12 04 12345 800"),  # RFC 9343
    (headers.mark_tlv(0x12345, 0, True), "7c 06 0000 12345 400"),  # RFC 9947
    (headers.flow_id_group(0x12345, 1, edge_to_edge=True), "0000f040 00012040 12345 a 00"),  # RFC 9714
    (headers.ioam_dex(7, 0x800000, 21, 5), "11 12 00 04 0007 00 c0 800000 00 00000015 00000005"),  # RFC 9326
    (headers.ioam_trace(7, 0x808000, 2, nodes=0), "31 0a 00 00 0007 1900 808000 00"),  # RFC 9197: 3 words, Active
    (frames.labelled((15001, 255))[14:18], "03a99 1 ff"),  # RFC 3032
    (bgp.path_segment(15001, flags=1), "18 06 01 00 03a99000"),
    (pcep.path_segment(15001, flags=1), "fff2 0008 00 01 0000 03a99000"),
])
def test_the_builder_agrees_on_other_headers(built, expected):
    assert built == octets(expected)
