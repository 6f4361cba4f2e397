"""A headend's own paths, and its PCEP sessions: one to its PCE, and perhaps one to a standby."""
import itertools
from dataclasses import dataclass, field
from typing import NamedTuple

from packets import pcep
from packets.candidate_reports import Origin, association

from .selection import Candidate
from .wire import RESET

FIRST_POLICY_LSP = 10  # lower PLSP-IDs are for the LSPs that are in no policy


class Tunnel(NamedTuple):
    """It stands for the policy of an LSP that is in none."""
    plsp_id: int


@dataclass
class Lsp:
    preference: int
    options: tuple
    is_up: bool = True
    requests: dict = field(default_factory=dict)  # the options of each, by SRP id
    overtaken: int = 0  # the last request that was open when the PCC reported the LSP unasked

    def candidate(self, identity, with_requests=True):
        """A request holds until it is answered, or until the PCC says what it has."""
        if self.requests and with_requests:
            last = max(self.requests)
            options = self.requests[last] if last > self.overtaken else self.options
            return Candidate(identity, self.preference, options, self.is_up, evidence="request")
        return Candidate(identity, self.preference, self.options, self.is_up)


class Report(NamedTuple):
    preference: int
    options: tuple
    state: int
    has_list: bool


def _lspa(options):
    return pcep.lspa(pcep.ifit(*options) if options else b"")


class Pcc:
    """A path's key is its policy and its identity. PCES says for each PCE whether its session is captured."""

    def __init__(self, tap, address, source, pces):
        self.tap, self.address, self.source, self.pces = tap, address, source, pces
        self.reported, self.plsp_ids = {}, {}
        self.srp_ids, self.free_plsp_ids = itertools.count(1), itertools.count(FIRST_POLICY_LSP)
        self.connect({})

    def connect(self, reports):
        self.is_lost = False
        self.ends = [self.tap.connect(pcep.PORT, self.address, *pce)[0] for pce in self.pces.items()]
        for end in self.ends:
            for side in (end, end.other):
                side.send(pcep.open_message(pcep.capability()))
        self.reported = reports
        for key, report in reports.items():
            self.send(key, report, sync=True)
        for end in self.ends:
            end.send(pcep.end_of_sync())

    def lose_sessions(self):
        self.is_lost = True
        for end in self.ends:
            end.send(b"", RESET)

    def plsp_id(self, key):
        if key not in self.plsp_ids:
            self.plsp_ids[key] = key[0].plsp_id if isinstance(key[0], Tunnel) else next(self.free_plsp_ids)
        return self.plsp_ids[key]

    def name(self, key):
        """Only what a PCE initiates needs one."""
        is_named = key[1].origin == Origin.PCEP or self.plsp_id(key) % 3
        return pcep.symbolic_name(f"n{self.plsp_id(key)}") if is_named else b""

    def association(self, key, preference):
        return b"" if isinstance(key[0], Tunnel) else association(self.source, *key, preference)

    def send(self, key, report, srp_id=0, **flags):
        for end in self.ends:
            is_first = end is self.ends[0]
            lsp = pcep.lsp(self.plsp_id(key), self.name(key), state=report.state,
                           delegate=is_first and key[1].origin != Origin.BGP, **flags)
            end.send(pcep.message(pcep.REPORT, pcep.srp(srp_id if is_first else 0), lsp,
                                  self.association(key, report.preference),
                                  pcep.ero(16009) if report.has_list else pcep.ero(), _lspa(report.options)))

    def publish(self, reports, answers):
        """Reports what has changed. ANSWERS has the SRP id for each path whose request was carried out."""
        if self.is_lost:
            return
        for key in [key for key in self.reported if key not in reports]:
            self.send(key, self.reported[key], remove=True)
            del self.plsp_ids[key]
        for key, report in reports.items():
            if key in answers or report != self.reported.get(key):
                self.send(key, report, answers.get(key, 0))
        self.reported = reports

    def initiate(self, key, lsp):
        srp_id = next(self.srp_ids)
        self.ends[0].other.send(pcep.message(pcep.INITIATE, pcep.srp(srp_id), pcep.lsp(0, self.name(key)),
                                             self.association(key, lsp.preference), pcep.ero(16009),
                                             _lspa(lsp.options)))
        return srp_id

    def request(self, key, options):
        srp_id = next(self.srp_ids)
        self.ends[0].other.send(pcep.update(srp_id, self.plsp_id(key), pcep.ifit(*options)))
        return srp_id

    def refuse(self, srp_id):
        self.ends[0].send(pcep.message(pcep.ERROR, pcep.srp(srp_id), pcep.error(19, 1)), fault="ifit.rejected")
