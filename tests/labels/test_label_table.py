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
    "a controller's titles": text([["PSID", "Path Name", "Egress SID", "Reverse", "Group", "Protection Role"],
                                   [*ROWS[1][:5], "Working"], ROWS[2]]).encode(),
    "other titles, twice": 2 * text([["MPLS Label", "Policy", "Last Label", *ROWS[0][3:]], *ROWS[1:]]).encode(),
    "a heading like a title": text([["PSID"], ["Path Segment", "Policy Name", *ROWS[0][2:]], *ROWS[1:]]).encode(),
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
    ("15004,x,,,,spare", 'role "spare": expected primary or working'), ("15004,a,,,,,b", "more cells"),
    ('15004,"x"y', "quote"),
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
    assert (str(path) in result.stderr) == (name.startswith("shuffled") or "ignored" in name)


@pytest.mark.parametrize("word, role", [("Working", 1), ("Protect", 2), ("BACKUP", 2), ("standby", 2)])
def test_other_words_for_roles(tshark, packets, word, role):
    assert tshark.decode(packets, *uat([15001, "gold", "", "", "pair", word]))[1]["psid.role"] == [role]


def test_unused_columns_are_named_once_and_fail_nothing(tshark, check, packets, tmp_path):
    path = tmp_path / "labels.csv"
    path.write_text("Owner,Policy,PSID,Name,Label,\nme,other,15003,gold,15001,\nme,other,15003,silver,15002,\n")
    names, messages = load(tshark, packets, path, "-2")
    assert names[:2] == ["gold", ""] and messages.count('not used: "Owner", "Policy", "PSID"\n') == 1
    result = check(packets, packets, "--", "-o", f"psid.table_file:{path}")
    assert result.returncode == 0 and result.stderr.count('"Owner"') == 1


def test_a_column_that_format_1_ignored_costs_no_row(tshark, packets, tmp_path):
    path = tmp_path / "labels.csv"
    path.write_text("label,name,Egress SID,Protection Role,Policy,Policy\n15001,gold,2001:db8::9,none,a,b\n")
    names, messages = load(tshark, packets, path)
    assert names[0] == "gold" and messages.count("the row is kept without this cell") == 2


@pytest.mark.parametrize("encoding, name", [("GBK", "北京-上海"), ("WINDOWS-1252", "Zürich")])
def test_names_in_another_encoding(tshark, packets, tmp_path, encoding, name):
    path = tmp_path / "labels.csv"
    path.write_bytes(f"label,name\n15001,{name}\n15003,{name}2\n".encode(encoding))
    names, messages = load(tshark, packets, path)
    spelled = name.encode(encoding).decode("ascii", "backslashreplace")
    assert [each.replace("\\\\", "\\") for each in names[:2]] == [spelled, spelled + "2"]
    assert messages.count("psid.table_encoding") == 1
    names, messages = load(tshark, packets, path, "-o", f"psid.table_encoding:{encoding}")
    assert names[:2] == [name, name + "2"] and str(path) not in messages


@pytest.mark.parametrize("content, encoding, cause", [
    (text().encode("utf-8-sig"), "GBK", None), (text().encode("utf-16"), "GBK", None),
    (text().encode(), "no-such-encoding", "knows no encoding"), (text().encode(), "ASCII", "not in that encoding")])
def test_an_encoding_that_does_not_fit_loses_no_row(tshark, packets, tmp_path, content, encoding, cause):
    path = tmp_path / "labels.csv"
    path.write_bytes(content)
    names, messages = load(tshark, packets, path, "-o", f"psid.table_encoding:{encoding}")
    assert names == ["gold", "Zürich", ""] and (cause in messages if cause else str(path) not in messages)


@pytest.mark.parametrize("typed, is_doubtful", [("24,500", True), ("24, 500", False)])
def test_a_comma_in_the_uat_makes_a_list(tshark, capture, typed, is_doubtful):
    for label in (24, 500, 24500):
        capture.add(frames.labelled(16009, label))
    result = tshark.read(capture, *uat([typed, "gold"]), "-T", "fields", "-e", "psid.name")
    assert result.stdout.splitlines() == ["gold", "gold", ""]
    assert ('"24,500": this is read as a list' in result.stderr) == is_doubtful


@pytest.mark.parametrize("row, is_doubtful", [("24,500,16009", True), ('"24",500,16009', False), ("24,5000,", False)])
def test_a_comma_in_a_file_is_not_taken_in_silence(tshark, packets, tmp_path, row, is_doubtful):
    path = tmp_path / "labels.csv"
    path.write_text(f"label,name,last_sid\n{row}\n")
    assert ("write 24500" in load(tshark, packets, path)[1]) == is_doubtful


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
