"""Measures simulated journeys, many in one capture."""
import json
from dataclasses import dataclass

from harness import uat
from packets.simulator.flows import Carrier
from packets.simulator.route import capture_of


@dataclass
class Measured:
    """One flow's rows. A figure that is not given counts as 0 in the bounds."""
    row: dict
    hops: list
    batches: list

    @property
    def figures(self):
        return self.row["Packets"], self.row["Lost"], self.row["Unknown"]

    @property
    def ends(self):
        return self.row["From"], self.row["To"]

    @property
    def note(self):
        return self.row["Note"]


def total(rows, column):
    return sum(row[column] for row in rows if row[column] != "-")


def label_options(journeys):
    return uat(*([journey.flow.id] for journey in journeys if journey.flow.carrier is Carrier.PSID))


def rows_of(flow, rows):
    return [row for row in rows
            if (row.get("Flow", row.get("Label")), row.get("Source", "MPLS")) == (flow.id, flow.source)]


def measure(tshark, journeys):
    """A result for each journey."""
    flows, paths, hops, batches = tshark.tables(
        capture_of(journeys), ["ifit,flows", "psid,paths", "ifit,hops", "ifit,batches"], *label_options(journeys))
    results = []
    for journey in journeys:
        [row] = rows_of(journey.flow, flows + paths)
        results.append(Measured(row, rows_of(journey.flow, hops), rows_of(journey.flow, batches)))
    return results


def gate(check, tshark, journeys, limit):
    """ifit-check's exit code, and its reasons for not passing the limit."""
    result = check(limit, "--fail-on=error", "--json", tshark.path_of(capture_of(journeys)), "--",
                   *label_options(journeys))
    [requirement] = json.loads(result.stdout)["captures"][0]["requirements"]
    return result.returncode, requirement["reasons"]
