"""Drives the real tshark with this build loaded, and turns what it prints into plain values."""
import os
import re
import subprocess
import xml.etree.ElementTree as ElementTree
from pathlib import Path

from instruments import MODE, PROJECT
from packets.capture import Capture

BUILD = Path(os.environ.get("IFIT_BUILD", PROJECT / "build/release")).resolve()
WITH_PLUGIN = str(PROJECT / "tools/with-plugin")
SAMPLES = PROJECT / "test-captures"
LABEL_FILE = ("-o", f"psid.table_file:{SAMPLES / 'labels.csv'}")
PATIENCE = 1200

TRACE, INCREMENTAL, DEX, E2E, ALTMARK = 0x10, 0x08, 0x04, 0x02, 0x01
ENABLED, MODIFIED, UNCHANGED, STOPPED, WITHDRAWN, STALE = 1, 2, 3, 4, 5, 6
NOTE, WARNING, ERROR = 1, 2, 3

TEXT_FIELDS = {"ifit.ioam.route", "ifit.path_name", "psid.name", "psid.group", "psid.reverse_name"}
# These point at later frames, so one pass cannot always have them.
FORWARD_FIELDS = {"ifit.report_in", "ifit.error_in", "psid.delay", "ifit.mark.delay", "psid.lost", "ifit.mark.lost"}


def normalise(name, text):
    """Releases print booleans differently."""
    if name in TEXT_FIELDS:
        return text
    for convert in ({"True": 1, "False": 0}.__getitem__, lambda number: int(number, 0), float):
        try:
            return convert(text)
        except (KeyError, ValueError):
            pass
    return text


def uat(*rows):
    """The options that fill the label table. A row has up to six cells."""
    def line(row):
        cells = [str(cell) for cell in row] + [""] * (6 - len(row))
        return "uat:psid_labels:" + ",".join(f'"{cell}"' for cell in cells)
    return [word for row in rows for word in ("-o", line(row))]


class Frame:
    """frame["ifit.option"] is the list of that field's values."""

    def __init__(self, packet):
        self.protocols = [proto for proto in packet.iter("proto") if proto.get("name") in ("ifit", "psid")]
        self.items = [item for proto in self.protocols for item in proto.iter("field")
                      if item.get("name", "").startswith(("ifit.", "psid."))]
        self.stock = [(item.get("name"), item.get("show")) for proto in packet
                      if proto.get("name") not in ("ifit", "psid") for item in proto.iter("field")]
        self.fields = {}
        for item in self.items:
            self.fields.setdefault(item.get("name"), []).append(normalise(item.get("name"), item.get("show")))

    def __getitem__(self, name):
        return self.fields.get(name, [])

    @property
    def findings(self):
        """The names of the expert fields, sorted."""
        return sorted(expert[0].get("name") for proto in self.protocols for expert in proto.iter("field")
                      if expert.get("name") == "_ws.expert")

    @property
    def text(self):
        return "\n".join(self["ifit.finding"] + self["psid.finding"])

    def spans(self, name):
        return [(int(item.get("pos")), int(item.get("size"))) for item in self.items if item.get("name") == name]

    def stock_values(self, name):
        return [show for field, show in self.stock if field == name]


class Frames(dict):
    """By frame number."""

    def column(self, name):
        return [frame[name] for frame in self.values()]

    @property
    def findings(self):
        return {number: frame.findings for number, frame in self.items() if frame.findings}


class Tshark:
    def __init__(self, folder, environment):
        self.folder = folder
        self.environment = environment
        self.files = 0

    def path_of(self, capture):
        if not isinstance(capture, Capture):
            return str(capture)
        self.files += 1
        return str(capture.write(self.folder / f"{self.files}.pcapng"))

    def execute(self, *command, **options):
        return subprocess.run([WITH_PLUGIN, *map(str, command)], **{
            "env": self.environment, "capture_output": True, "timeout": PATIENCE, "encoding": "utf-8", **options})

    def read(self, capture, *arguments):
        result = self.execute("tshark", "-n", "-r", self.path_of(capture), *arguments)
        assert result.returncode == 0, result.stderr
        assert "Dissector bug" not in result.stdout + result.stderr
        return result

    def output(self, capture, *arguments):
        return self.read(capture, *arguments).stdout

    def fields(self, capture, names, *arguments):
        lines = self.output(capture, "-T", "fields", *(word for name in names for word in ("-e", name)), *arguments)
        return [line.split("\t") for line in lines.splitlines()]

    def info(self, capture, *arguments):
        return [row[0] for row in self.fields(capture, ["_ws.col.Info"], *arguments)]

    def one_run(self, capture, *arguments):
        packets = ElementTree.fromstring(self.output(capture, "-T", "pdml", *arguments))
        return Frames((int(packet.find("proto/field[@name='frame.number']").get("show")), Frame(packet))
                      for packet in packets)

    def decode(self, capture, *arguments):
        """The frames after two passes, having checked that one pass gives the same."""
        path = self.path_of(capture)
        frames = self.one_run(path, "-2", *arguments)
        for number, frame in self.one_run(path, *arguments).items() if MODE != "valgrind" else ():
            for name in set(frame.fields) | set(frames[number].fields) - FORWARD_FIELDS:
                assert frame[name] == frames[number][name], f"{name} in frame {number} differs between the passes"
        return frames

    def table(self, capture, name, *arguments):
        [rows] = parse_tables(self.output(capture, "-q", "-z", name, *arguments)).values()
        return rows

    def tables(self, capture, names, *arguments):
        """Several tables from one run, in the order of NAMES. tshark prints the last one first."""
        output = self.output(capture, "-q", *(word for name in names for word in ("-z", name)), *arguments)
        return list(reversed(parse_tables(output).values()))


def parse_tables(output):
    """The rows of each table, by its title and filter."""
    tables = {}
    for block in re.split("^=+$", output, flags=re.MULTILINE)[1::2]:
        _, title, condition, *lines = block.splitlines()
        header, *rows = ([cell.strip() for cell in line.split("|")[:-1]] for line in lines if "|" in line)
        assert all(len(row) == len(header) for row in rows)
        tables[title, condition] = [{column: normalise(column, cell) for column, cell in zip(header, row)}
                                    for row in rows]
    return tables


def pick(rows, *columns):
    return [tuple(row[column] for column in columns) for row in rows]
