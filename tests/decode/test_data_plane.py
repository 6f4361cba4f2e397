"""Alternate Marking and IOAM in single data packets."""
import struct

import pytest

from cases import assert_case, decode_each, inputs_of
from packets import frames
from packets.capture import Capture
from packets.fields import label_entry
from packets.headers import (IOAM, destination, flow_id_group, hop_by_hop, ioam_dex, ioam_e2e, ioam_trace,
                             mark_extension, mark_option, mark_tlv, option, srh)

SEGMENTS = ["2001:db8::2", frames.DESTINATION]


def dex_with(flags, words):
    return in_options(option(IOAM, struct.pack("!xBHHI", 4, 7, flags, 1 << 31) + bytes.fromhex(words)))


def in_options(*options):
    return frames.ipv6(hop_by_hop(*options))


def in_srh(*tlvs):
    return frames.ipv6(srh(SEGMENTS, *tlvs))


def mark(flow, colour, timed):
    return {"ifit.mark.flowmon_id": [flow], "ifit.mark.l": [colour], "ifit.mark.d": [timed], "ifit.mark.batch": [1]}


# name: frame, fields, findings
CASES = {
    "Hop-by-Hop": (in_options(mark_option(0xFFFFF, 1)), mark(0xFFFFF, 1, 0), []),
    "Destination": (frames.ipv6(destination(mark_option(21, 0, True))), mark(21, 0, 1), []),
    "after other headers": (frames.ipv6(hop_by_hop(b"\0"), srh(SEGMENTS), destination(mark_option(22))),
                            mark(22, 0, 0), []),
    "in a tunnel": (frames.ethernet() / frames.IPv6(src="::1", dst="::2") / frames.ipv6_probe(
        hop_by_hop(mark_option(23))), mark(23, 0, 0), []),
    "SRH": (in_srh(b"\0", mark_tlv(24, 1, True)), mark(24, 1, 1), []),
    "SRH with an extension": (in_srh(mark_tlv(25, extension=mark_extension()), mark_tlv(26)), {
        "ifit.mark.flowmon_id": [25, 26]}, []),
    "MPLS": (frames.labelled(16009, flow_id_group(27, 1, True, True)), {**mark(27, 1, 1), "ifit.mark.t": [1]}, []),
    "MPLS, twice": (frames.labelled(16009, flow_id_group(28), 30000, flow_id_group(29)), {
        "ifit.mark.flowmon_id": [28, 29]}, []),
    "option too short": (in_options(option(0x12, bytes(2))), {"ifit.mark.flowmon_id": []}, ["bad_length"]),
    "option too long": (in_options(option(0x12, bytes([0, 2, 0, 0, 0, 0]))), {"ifit.mark.flowmon_id": [32]},
                        ["bad_length"]),
    "option past its header": (in_options(bytes([0x12, 40, 0, 0, 0, 0])), {}, ["overrun"]),
    "option with reserved bits": (in_options(mark_option(33, reserved=1)), mark(33, 0, 0), ["reserved"]),
    "TLV too short": (in_srh(option(124, bytes(5))), {}, ["bad_length"]),
    "TLV with reserved bits": (in_srh(option(124, struct.pack("!HI", 0, 34 << 12 | 0x10))), {}, ["reserved"]),
    "Flow-ID below 16": (frames.labelled(16009, flow_id_group(15)), {}, ["invalid_value"]),
    "Flow-ID with a TTL": (frames.labelled(16009, flow_id_group(35, ttl=1)), {}, ["invalid_value"]),
    "Flow-ID on top": (frames.labelled(flow_id_group(36)), {"ifit.mark.flowmon_id": [36]}, ["invalid_value"]),
    "S on the indicator": (frames.labelled(16009, 15, 18), {"ifit.mark.flowmon_id": []}, ["invalid_value"]),
    "packet ends in the group": (frames.labelled(16009, 15, 18, bottom=False)[:26], {}, ["overrun"]),
    "trace": (in_options(ioam_trace(7, 0x808000, flags=8)), {
        "ifit.ioam.option": [0], "ifit.ioam.namespace": [7], "ifit.ioam.trace_type": [0x808000],
        "ifit.ioam.flags.overflow": [1], "ifit.ioam.node_length": [3], "ifit.ioam.remaining_length": [6]}, []),
    "incremental trace": (in_options(ioam_trace(incremental=True)), {"ifit.ioam.option": [1]}, []),
    "DEX": (in_options(ioam_dex(7, 0x800000, 21, 5)), {
        "ifit.ioam.option": [4], "ifit.ioam.namespace": [7], "ifit.ioam.trace_type": [0x800000],
        "ifit.ioam.flow_id": [21], "ifit.ioam.sequence": [5]}, []),
    "DEX in 0x31, sequence only": (in_options(ioam_dex(flow_id=None, sequence=5, kind=IOAM)), {
        "ifit.ioam.flow_id": [], "ifit.ioam.sequence": [5]}, []),
    "DEX flags counted from the other end": (in_options(option(IOAM, struct.pack("!xBHHIII", 4, 7, 3, 1 << 31, 21, 5))),
                                             {"ifit.ioam.extension": [21, 5]}, ["doubtful_value"]),
    "E2E": (frames.ipv6(destination(ioam_e2e(7, 0xB000, struct.pack("!QII", 1 << 40, 2, 3)))), {
        "ifit.ioam.option": [3], "ifit.ioam.sequence": [1 << 40], "ifit.ioam.timestamp_seconds": [2],
        "ifit.ioam.timestamp_fraction": [3]}, []),
    "E2E without its data": (frames.ipv6(destination(ioam_e2e(data=b"", kind=IOAM))),
                             {"ifit.ioam.namespace": [123]}, ["bad_length"]),
    "E2E with both sequences": (frames.ipv6(destination(ioam_e2e(7, 0xC000, bytes(12)))), {}, ["invalid_value"]),
    "E2E in a Hop-by-Hop header": (in_options(ioam_e2e()), {"ifit.ioam.option": [3]}, ["misplaced"]),
    "trace in a Destination header": (frames.ipv6(destination(ioam_trace())), {"ifit.ioam.option": [0]}, ["misplaced"]),
    "trace as 0x11": (in_options(b"\x11" + ioam_trace()[1:]), {"ifit.ioam.option": [0]}, ["misplaced"]),
    "DEX of a multicast branch": (dex_with(0x70, "00000005 a1b2c300 d4e50000"), {
        "ifit.ioam.sequence": [5], "ifit.ioam.branch_node": [0xA1B2C3], "ifit.ioam.branch_interface": [0xD4E5]}, []),
    "DEX with bits after its branch's ids": (dex_with(0x30, "00000601 00078000"), {
        "ifit.ioam.branch_node": [6], "ifit.ioam.branch_interface": [7]}, ["reserved"] * 2),
    "DEX with only a branch node": (dex_with(0x20, "00000600"), {"ifit.ioam.branch_node": [6]}, ["invalid_value"]),
    "DEX with only a branch interface": (dex_with(0x10, "00070000"), {}, ["invalid_value"]),
    "DEX with an unassigned flag": (in_options(option(IOAM, struct.pack("!xBHHI", 4, 7, 0x100, 1 << 31 | 1))), {},
                                    ["doubtful_value"] * 2),
    "trace with the reserved flag": (in_options(ioam_trace(flags=1)), {}, ["doubtful_value"]),
    "integrity protection": (in_options(option(IOAM, bytes([0, 64]) + bytes(8))), {
        "ifit.ioam.option": [64], "ifit.ioam.namespace": []}, []),
    "IOAM without a type": (in_options(option(IOAM, b"\0")), {}, ["bad_length"]),
    "IOAM without a header": (in_options(option(IOAM, bytes(6))), {}, ["bad_length"]),
    "IOAM with a reserved octet": (in_options(option(IOAM, b"\1" + ioam_dex()[3:])), {}, ["reserved"]),
    "unknown IOAM type": (in_options(option(IOAM, bytes([0, 9, 0, 0]))), {}, ["unknown_option"]),
    "wrong node length": (in_options(option(IOAM, struct.pack("!xBHHI", 0, 7, 2 << 11, 1 << 31))), {},
                          ["invalid_value"]),
    "trace with Loopback and data": (in_options(ioam_trace(flags=4)), {}, ["invalid_value"]),
}

NOT_OURS = {
    "another use of 0x11": in_options(option(0x11, b"not IOAM at all")),
    "0x11 of the wrong length": in_options(option(0x11, ioam_dex()[2:] + bytes(4))),
    "router alert": in_options(option(5, bytes(2))),
    "proof of transit": in_options(option(IOAM, bytes([0, 2]) + bytes(20))),
    "another SRH TLV": in_srh(mark_tlv(40, kind=125)),
    "another extended label": frames.labelled(16009, 15, 19, label_entry(41)),
    "entropy value of 15": frames.labelled(16009, 7, 15, 18, 42),
}


@pytest.fixture(scope="module")
def decoded(tshark):
    return decode_each(tshark, Capture.add, {**inputs_of(CASES), **NOT_OURS})


@pytest.mark.parametrize("name", CASES)
def test_packet(decoded, name):
    assert_case(decoded[name], CASES[name], "ifit.")


@pytest.mark.parametrize("name", NOT_OURS)
def test_left_alone(decoded, name):
    assert decoded[name].protocols == []


def test_the_srh_type_is_a_preference(tshark, capture):
    capture.add(in_srh(mark_tlv(40, kind=125), mark_tlv(41)))
    assert tshark.decode(capture, "-o", "ifit.srh_type:125")[1]["ifit.mark.flowmon_id"] == [40]
