"""The five options and their rules, which hold alike in BGP and PCEP."""
import pytest

from carriers import PORTS, send_alone, signal
from harness import ALTMARK, DEX, E2E, ERROR, INCREMENTAL, NOTE, TRACE, WARNING
from packets.capture import Capture
from packets.options import AltMark, Carrier, Dex, E2e, IncrementalTrace, RawOption, Trace

SEVERITIES = {"bad_length": ERROR, "overrun": ERROR, "conflict": WARNING, "duplicate": WARNING, "reserved": WARNING,
              "invalid_value": WARNING, "doubtful_value": NOTE, "unknown_option": NOTE}

# name: options, what is then active, findings
RULES = {
    "all that go together": ((Trace(), Dex(), E2e(), AltMark(1)), TRACE | DEX | E2E | ALTMARK, []),
    "incremental": ((IncrementalTrace(),), INCREMENTAL, []),
    "loopback": ((Trace(trace_type=0x800000, flags=4),), TRACE, []),
    "conflict": ((Trace(), IncrementalTrace(), E2e()), E2E, ["conflict"]),
    "conflict, reversed": ((IncrementalTrace(), Dex(), Trace()), DEX, ["conflict"]),
    "duplicate": ((E2e(), Dex(), E2e(5)), DEX, ["duplicate"]),
    "triplicate": ((E2e(), E2e(), E2e()), 0, ["duplicate"]),
    "short": ((RawOption(4, bytes(3)), Dex()), 0, ["bad_length"]),
    "long": ((RawOption(5, bytes(8)),), 0, ["bad_length"]),
    "empty option": ((RawOption(3, b""),), 0, ["bad_length"]),
    "stray octet": ((E2e(), b"\x04"), 0, ["overrun"]),
    "unknown": ((RawOption(9, b"abc"), E2e()), E2E, ["unknown_option"]),
    "type 0": ((RawOption(0, b""), E2e()), E2E, ["unknown_option"]),
    "reserved in trace": ((Trace(reserved=8),), TRACE, ["reserved"]),
    "reserved flag": ((Trace(flags=1),), TRACE, ["reserved"]),
    "reserved in DEX": ((Dex(reserved=0x80),), DEX, ["reserved"]),
    "unassigned DEX flag": ((Dex(flags=0x0180),), DEX, ["reserved"]),
    "reserved in marking": ((AltMark(2, reserved=1),), ALTMARK, ["reserved"]),
    "undefined trace bit": ((Trace(trace_type=0x800800),), TRACE, ["invalid_value"]),
    "reserved trace bit": ((Dex(trace_type=0x800001),), DEX, ["invalid_value"]),
    "loopback with data": ((Trace(trace_type=0xC00000, flags=4),), TRACE, ["invalid_value"]),
    "both sequences": ((E2e(e2e_type=0xC000),), E2E, ["invalid_value"]),
    "undefined E2E bit": ((E2e(e2e_type=0x4001),), E2E, ["invalid_value"]),
    "period 0": ((AltMark(3, period=0),), ALTMARK, ["doubtful_value"]),
    "no trace data": ((Trace(trace_type=0),), TRACE, ["doubtful_value"]),
    "no E2E data": ((E2e(e2e_type=0),), E2E, ["doubtful_value"]),
    "overflow": ((Trace(flags=8),), TRACE, ["doubtful_value"]),
    "DEX checksum": ((Dex(trace_type=0x810000),), DEX, ["doubtful_value"]),
    "unassigned DEX extension": ((Dex(flags=0x03),), DEX, ["doubtful_value"]),
}

TRACE_TYPE_BITS = ["node_id", "interface_ids", "timestamp_seconds", "timestamp_fraction", "transit_delay",
                   "namespace_data", "queue_depth", "checksum_complement", "wide_node_id", "wide_interface_ids",
                   "wide_namespace_data", "buffer_occupancy"]
BITS = {
    **{f"ifit.trace.type.{name}": Trace(trace_type=0x800000 >> bit) for bit, name in enumerate(TRACE_TYPE_BITS)},
    "ifit.trace.type.opaque_state": Trace(trace_type=2), "ifit.trace.type.reserved": Trace(trace_type=1),
    **{f"ifit.trace.flags.{name}": Trace(trace_type=0, flags=8 >> bit)
       for bit, name in enumerate(["overflow", "loopback", "active", "reserved"])},
    **{f"ifit.e2e.type.{name}": E2e(e2e_type=0x8000 >> bit)
       for bit, name in enumerate(["sequence_64", "sequence_32", "timestamp_seconds", "timestamp_fraction"])},
    "ifit.dex.flags.flow_id": Dex(flags=0x80, trace_type=0), "ifit.dex.flags.sequence": Dex(flags=0x40, trace_type=0),
    "ifit.eam.hop_by_hop": AltMark(4, hop_by_hop=True), "ifit.eam.end_to_end": AltMark(5, end_to_end=True),
}


@pytest.fixture(scope="module", params=Carrier, ids=lambda carrier: carrier.value)
def decoded(request, tshark):
    carrier, capture = request.param, Capture()
    other_layout = RawOption(1, Trace().value(Carrier.PCEP if carrier is Carrier.BGP else Carrier.BGP))
    too_long = bytes.fromhex("0508012340a0" if carrier is Carrier.BGP else "00050008012340a0")
    cases = {**{name: rule[0] for name, rule in RULES.items()}, **{name: (option,) for name, option in BITS.items()},
             "other layout": (other_layout,), "too long": (E2e(), too_long)}
    numbers = {name: send_alone(capture, PORTS[carrier], signal(carrier, *options)) for name, options in cases.items()}
    frames = tshark.decode(capture)
    return {"carrier": carrier, **{name: frames[number] for name, number in numbers.items()}}


@pytest.mark.parametrize("name", RULES)
def test_rule(decoded, name):
    _, active, findings = RULES[name]
    assert decoded[name]["ifit.active"] == [active]
    assert decoded[name].findings == [f"ifit.{finding}" for finding in findings]
    assert decoded[name]["ifit.severity"] == [SEVERITIES[finding] for finding in findings]


@pytest.mark.parametrize("name", BITS)
def test_each_bit_has_its_own_field(decoded, name):
    assert [field for field in BITS if decoded[name][field] == [1]] == [name]


def test_a_bad_option_does_not_hide_the_next(decoded):
    assert (decoded["short"]["ifit.option"], decoded["short"]["ifit.dex.flow_id"]) == ([4, 3], [77])


def test_an_overrun_does_not_hide_the_option_before(decoded):
    assert (decoded["too long"].findings, decoded["too long"]["ifit.e2e.type"]) == (["ifit.overrun"], [0x4000])


def test_the_other_carriers_layout_is_named(decoded):
    other = "PCEP" if decoded["carrier"] is Carrier.BGP else "BGP"
    assert decoded["other layout"].findings == ["ifit.bad_length"]
    assert f"{other}'s layout" in decoded["other layout"].text


def test_a_finding_gives_value_expectation_consequence_and_source(decoded):
    source = "ifit-02 section" if decoded["carrier"] is Carrier.BGP else "our reading"
    for part in ("length 3", "expected 4", "nothing is activated", source):
        assert part in decoded["short"].text
