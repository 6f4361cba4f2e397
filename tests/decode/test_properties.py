"""Properties of any valid option set. Each example is a batch, since starting tshark is what takes the time."""
import itertools

from hypothesis import HealthCheck, Phase, given, seed, settings, strategies as st

from carriers import PORTS, signal
from instruments import MODE
from packets import bgp, frames, headers, pcep
from packets.capture import Capture
from packets.options import AltMark, Carrier, Dex, E2e, IncrementalTrace, Trace
from harness import NOTE, uat

EXAMPLES = 2 if MODE == "valgrind" else 8
batches = settings(max_examples=EXAMPLES, deadline=None, database=None, suppress_health_check=list(HealthCheck),
                   phases=[Phase.generate])


def bits(width):
    return st.integers(0, (1 << width) - 1)


trace_types = st.builds(lambda high, opaque: high << 12 | opaque << 1, st.integers(1, 0xFFF), bits(1))
traces = st.one_of([st.builds(kind, bits(16), trace_types, st.sampled_from([0, 2]))
                    for kind in (Trace, IncrementalTrace)])
dexes = st.builds(Dex, bits(16), bits(2).map(lambda flags: flags << 6),
                  trace_types.map(lambda bits_set: bits_set & ~0x010000 | 0x1000), bits(32))
e2es = st.builds(E2e, bits(16), st.integers(1, 11).map(lambda high: high << 12))
marks = st.builds(AltMark, bits(20), st.integers(1, 255), st.booleans(), st.booleans())
option_sets = st.tuples(*(st.none() | kind for kind in (traces, dexes, e2es, marks))).map(
    lambda options: [option for option in options if option]).filter(bool).flatmap(st.permutations)

ATTRIBUTES = {
    "ifit.option": "kind", "ifit.namespace": "namespace", "ifit.trace.type": "trace_type",
    "ifit.dex.flow_id": "flow_id", "ifit.e2e.type": "e2e_type", "ifit.eam.flowmon_id": "flow",
    "ifit.eam.period": "period", "ifit.eam.hop_by_hop": "hop_by_hop", "ifit.eam.end_to_end": "end_to_end",
}


def encoded_values(options):
    values = {field: [getattr(option, name) for option in options if hasattr(option, name)]
              for field, name in ATTRIBUTES.items()}
    values["ifit.trace.flags"] = [option.flags for option in options if isinstance(option, Trace)]
    values["ifit.dex.flags"] = [option.flags for option in options if isinstance(option, Dex)]
    return values


def inside_headers(messages):
    """Stock Wireshark can miss a BGP message that is cut there: 4.0 only the first of a stream, 4.4 any."""
    starts = itertools.accumulate(map(len, messages), initial=0)
    return {start + octet for start in starts for octet in range(1, bgp.HEADER_SIZE)}


@seed(9197)
@batches
@given(st.lists(st.tuples(st.lists(option_sets, min_size=1, max_size=3), st.sets(st.integers(1, 400), max_size=6)),
                min_size=15, max_size=15))
def test_values_survive_either_carrier_and_any_split(tshark, streams):
    capture, expected = Capture(), []
    for messages, cuts in streams:
        for carrier in Carrier:
            parts = [signal(carrier, *options) for options in messages]
            usable = cuts - inside_headers(parts) if carrier == Carrier.BGP else cuts
            numbers = capture.connect(PORTS[carrier])[0].send_split(b"".join(parts), usable)
            expected.append((numbers, encoded_values(sum(messages, []))))
    decoded = tshark.decode(capture)
    for numbers, values in expected:
        assert {field: sum((decoded[n][field] for n in numbers), []) for field in values} == values
    assert set(sum(decoded.findings.values(), [])) <= {"ifit.flowmon_reused"}


def add_at_every_snap_length(capture, port, message):
    for snap in range(54, 54 + len(message)):
        capture.connect(port)[0].send(message, snap=snap)


def assert_only_truncation(decoded):
    assert set(sum(decoded.findings.values(), [])) <= {"ifit.truncated", "psid.truncated"}
    assert set(sum(decoded.column("ifit.severity") + decoded.column("psid.severity"), [])) == {NOTE}


@seed(9326)
@settings(batches, max_examples=EXAMPLES // 2)
@given(option_sets)
def test_no_snap_length_makes_valid_options_an_error(tshark, options):
    capture = Capture()
    for carrier in Carrier:
        add_at_every_snap_length(capture, PORTS[carrier], signal(carrier, *options))
    assert_only_truncation(tshark.decode(capture))


def test_no_snap_length_makes_any_other_valid_packet_an_error(tshark, capture):
    reverse = bgp.reverse_list(bgp.path_segment(17101), 16001)
    add_at_every_snap_length(capture, bgp.PORT, bgp.update(
        bgp.tunnel_attribute(bgp.tunnel(bgp.ifit(Trace()), bgp.policy_name("gold"),
                                        bgp.segment_list(bgp.path_segment(17001), 16009, reverse))),
        bgp.reach(bgp.nlri(1, path_id=1), bgp.nlri(2, path_id=1)), bgp.unreach(bgp.nlri(3))))
    add_at_every_snap_length(capture, pcep.PORT, pcep.open_message(pcep.setup_types(pcep.sr_capability(9)),
                                                                   pcep.capability()))
    add_at_every_snap_length(capture, pcep.PORT, pcep.message(
        pcep.REPORT, pcep.srp(1), pcep.lsp(7, pcep.symbolic_name("east"), pcep.path_segment(18001)),
        pcep.bidirectional(5), pcep.policy(1, "192.0.2.9"), pcep.ero(16009), pcep.lspa(pcep.ifit(Trace()))))
    for packet in (frames.labelled(16009, headers.flow_id_group(20), 15001, 7, (99, 0)), frames.ipv6(
            headers.hop_by_hop(headers.mark_option(21), headers.ioam_trace(), headers.ioam_dex(sequence=1)),
            headers.srh(["2001:db8::9"], headers.mark_tlv(22, extension=headers.mark_extension())),
            headers.destination(headers.ioam_e2e()))):
        for snap in range(14, len(packet)):
            capture.add(packet, snap=snap)
    assert_only_truncation(tshark.decode(capture, *uat([15001, "gold", 16009])))


def test_every_single_split_inside_bmp(tshark, capture):
    stream = b"".join(bgp.bmp_route("192.0.2.5", signal(Carrier.BGP, E2e(n))) for n in (1, 2)) + bgp.bmp_termination()
    runs = [capture.connect(bgp.BMP_PORT, f"198.51.100.{cut // 3}")[0].send_split(stream, [cut, cut + 100])
            for cut in range(6, len(stream), 3)]
    decoded = tshark.decode(capture, "-d", f"tcp.port=={bgp.BMP_PORT},bmp")
    assert [sum((decoded[n]["ifit.change"] for n in numbers), []) for numbers in runs] == [[1, 2, 6]] * len(runs)
