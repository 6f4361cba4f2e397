"""Tables of single messages or packets. One run of tshark decodes a whole table, and each row is a test."""
from packets.capture import Capture


def decode_each(tshark, add, inputs, *arguments):
    """The frame for each name in INPUTS. ADD puts one input into a capture, as one frame."""
    capture = Capture()
    for given in inputs.values():
        add(capture, given)
    return dict(zip(inputs, tshark.decode(capture, *arguments).values()))


def inputs_of(cases):
    """A case is its input, the fields expected, and the findings expected."""
    return {name: case[0] for name, case in cases.items()}


def assert_case(frame, case, prefix=""):
    _, fields, findings = case
    assert {field: frame[field] for field in fields} == fields
    assert frame.findings == [prefix + finding for finding in findings]
