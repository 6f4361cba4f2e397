"""The label table: the UAT, and label files as spreadsheets and controllers write them."""
import pytest

from harness import uat
from packets import frames
from packets.capture import Capture

ROWS = [["label", "name", "last_sid", "reverse", "group", "role"],
        ["15001", "gold", "16009", "15101", "pair-1", "primary"],
        ["15002-15003", "Zürich", "", "", "", ""]]
EXPECTED = [{"psid.name": ["gold"], "psid.reverse_label": [15101], "psid.group": ["pair-1"], "psid.role": [1]},
            {"psid.name": ["Zürich"], "psid.reverse_label": [], "psid.group": [], "psid.role": []},
            {"psid.name": [], "psid.reverse_label": [], "psid.group": [], "psid.role": []}]


def text(rows=ROWS, delimiter=",", line_end="\n"):
    return "".join(delimiter.join(row) + line_end for row in rows)


SHUFFLED = [["ROLE", "Owner", " Last SID ", "Name", "Group", "Label", "reverse"],
            ["Primary", "x", "016009", " gold ", "pair-1", "15001", "15101.0"],
            ["", "y", "", "Zürich", "", "15002 - 15003"]]
SAME = {
    "plain": text().encode(),
    "shuffled, semicolons, CR LF, BOM": text(SHUFFLED, ";", "\r\n").encode("utf-8-sig"),
    "tabs, UTF-16 with BOM": text(delimiter="\t", line_end="\r\n").encode("utf-16"),
    "UTF-16 without BOM, CR, no last line end": text(line_end="\r")[:-1].encode("utf-16-be"),
    "quotes, a title, blank rows, a second header": ('Label export, "lab; west"\n\nlabel\n' + text(
        [[f'"{cell}"' for cell in row] for row in (ROWS[0], [""] * 6, ROWS[1], ROWS[0], ROWS[2])], line_end="\n\n")
    ).encode(),
    "exponents with every digit": text([ROWS[0], ["1.5001E+04", "gold", "1.60090e+4", *ROWS[1][3:]], ROWS[2]]).encode(),
    "an ignored cell with quotes and lines": text(
        [ROWS[0] + ["note"], ROWS[1] + ['"a ""b"",\r\n15004,c"'], ROWS[2]]).encode(),
}

# a row, and what its message holds
BAD_ROWS = [
    ("abc,x", 'label "abc": expected a label'), ("1048576,x", "at most 1048575"), ("13,x", "special purposes"),
    (",x", "a label is required"), ("15000-,x", 'label "15000-"'), ('"24,500",x', "one number or a list"),
    ("15.000,x", 'label "15.000"'), ("1.5E+04,x", 'label "1.5E+04"'), ("15004,x,abc", 'last_sid "abc"'),
    ("1.50045E+04,x", 'label "1.50045E+04"'),
    ("15004,x,,1-2", 'reverse "1-2"'), ("15004,x,,20-21", "expected one label"),
    ("15004,x,,,,backup", 'role "backup": expected primary or secondary'), ("15004,a,,,,,b", "more cells"),
    ('15004,"x"y', "quote"), ("15004,Z\udcfcrich", "not UTF-8"),
    ('"17-65534, 70001-131070, 140001-262142, 270001-524286",x,"17-65534, 70001-131070, 140001-262142"', "too many"),
]


@pytest.fixture(scope="module")
def packets(tshark):
    capture = Capture()
    for labels in ((16009, 15001), (16008, 15003), (16008, 15001, 15004)):
        capture.add(frames.labelled(*labels))
    return tshark.path_of(capture)


def load(tshark, packets, path, *arguments):
    """What each packet shows, and the messages."""
    result = tshark.read(packets, "-o", f"psid.table_file:{path}", *arguments, "-T", "fields", "-e", "psid.name")
    return result.stdout.splitlines(), result.stderr


def shown(decoded):
    return [{name: frame[name] for name in EXPECTED[0]} for frame in decoded.values()]


def test_uat(tshark, packets):
    assert shown(tshark.decode(packets, *uat(*ROWS[1:]))) == EXPECTED


def test_a_stored_uat(tshark, packets, tmp_path):
    (tmp_path / "psid_labels").write_text('"15001","gold","16009","15101","pair-1","primary"\n'
                                          '"15002-15003","Z\\xc3\\xbcrich","","","",""\n')
    result = tshark.execute("tshark", "-r", packets, "-T", "fields", "-e", "psid.name",
                            env={**tshark.environment, "WIRESHARK_CONFIG_DIR": str(tmp_path)})
    assert result.stdout.splitlines() == ["gold", "Zürich", ""]


@pytest.mark.parametrize("row, cause", [(["7"], "special purposes"), ([15001, "", "", "", "", "spare"], "primary")])
def test_the_uat_refuses_a_bad_row(tshark, packets, row, cause):
    result = tshark.execute("tshark", "-r", packets, *uat(row))
    assert result.returncode != 0 and cause in result.stderr


@pytest.mark.parametrize("name", SAME)
def test_forms_of_one_file(tshark, packets, tmp_path, name):
    path = tmp_path / "labels.csv"
    path.write_bytes(SAME[name])
    result = tshark.read(packets, "-o", f"psid.table_file:{path}", "-T", "fields",
                         *(word for field in EXPECTED[0] for word in ("-e", field)))
    assert result.stdout.splitlines() == ["gold\t15101\tpair-1\t1", "Zürich\t\t\t", "\t\t\t"]
    assert str(path) not in result.stderr


def test_a_bad_row_is_reported_and_costs_only_itself(tshark, packets, tmp_path):
    path = tmp_path / "labels.csv"
    rows = [ROWS[0], *([row] for row, _ in BAD_ROWS), *ROWS[1:], *[["x"]] * 10]
    path.write_bytes(text(rows).encode(errors="surrogateescape"))
    names, messages = load(tshark, packets, path)
    assert names == ["gold", "Zürich", ""]
    for line, (_, cause) in enumerate(BAD_ROWS, 2):
        assert any(f"{path}:{line}: " in message and cause in message for message in messages.splitlines()), cause
    assert f"{len(BAD_ROWS) + 10 - 20} more rows are skipped" in messages


def test_an_open_quote_costs_only_its_row(tshark, packets, tmp_path):
    path = tmp_path / "labels.csv"
    path.write_text(text([ROWS[0], ["15004", '"open'], *ROWS[1:]]))
    names, messages = load(tshark, packets, path)
    assert names == ["gold", "Zürich", ""] and f"{path}:2: " in messages


@pytest.mark.parametrize("make, cause", [
    (lambda path: None, "cannot be opened"),
    (lambda path: path.mkdir(), "not a regular file"),
    (lambda path: path.write_text("15001,gold\n"), "no header"),
    (lambda path: path.write_text("label,name,Label\n15001,gold,15002\n"), 'two "label" columns'),
    (lambda path: path.write_bytes(b"PK\3\4\x14\0" + bytes(range(1, 99))), "not text"),
    (lambda path: path.open("wb").truncate(300 << 20), "larger than the limit"),
    pytest.param(lambda path: path.write_text("label\n" + "15001\n" * 2_000_001), "limit of 2000000 rows",
                 marks=pytest.mark.heavy),
], ids=["missing", "folder", "no header", "two label columns", "binary", "too large", "too long"])
def test_a_file_that_cannot_be_read_leaves_the_uat(tshark, packets, tmp_path, make, cause):
    path = tmp_path / "labels.csv"
    make(path)
    names, messages = load(tshark, packets, path, *uat(ROWS[2]))
    assert names == ["", "Zürich", ""]
    assert f"{path}:" in messages and cause in messages


@pytest.mark.heavy
def test_a_million_rows(tshark, packets, tmp_path):
    path = tmp_path / "labels.csv"
    path.write_text("label,name,last_sid\n" + "".join(f"{n},path-{n},16009\n" for n in range(16, 1_048_576)))
    assert load(tshark, packets, path)[0][0].split(",")[-1] == "path-15001"
