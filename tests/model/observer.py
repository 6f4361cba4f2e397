"""What may be concluded about a headend from the sessions that were captured.

The closest evidence wins: the headend's reports, then the sessions into it, then what a reflector was sent. Where that
leaves a candidate path open, the path has several readings, and each way to combine them has an outcome. If all the
headend's sessions were captured, only the true outcome is right, or "unknown" if the outcomes differ.
"""
import itertools
from dataclasses import replace
from typing import NamedTuple, Optional

from packets import pcep
from packets.candidate_reports import ACTIVE, VALID, Origin

from .headend import candidate_of
from .selection import Candidate, active_path, equal_in_attributes, possibly_best


class Answer(NamedTuple):
    state: str
    options: tuple = ()
    evidence: Optional[str] = None


UNKNOWN, WITHDRAWN = Answer("unknown"), Answer("withdrawn")
# The policy has no path that the headend can use. The table may describe any one of them.
INVALID, DOWN, UNUSED = Answer("off (invalid)"), Answer("down"), Answer("not requested")


def outcome(candidates):
    """The answers that describe a policy with these candidate paths."""
    path = active_path(candidates)
    if not candidates:
        return {WITHDRAWN}
    if not path:
        return {INVALID, *(DOWN for each in candidates if each.evidence in ("report", "request")),
                *(UNUSED._replace(evidence=each.evidence) for each in candidates if not each.options)}
    if path.options is None:
        return {UNKNOWN}
    if not path.options:
        return {UNUSED._replace(evidence=path.evidence)}
    return {Answer("stale" if path.is_stale else "active", path.options, path.evidence)}


def _effect(answers):
    """What the headend does to packets."""
    return INVALID if INVALID in answers else next(each.options or each.state for each in answers)


def _is_captured(feed):
    return bool(feed and feed.is_captured)


class Observer:
    def __init__(self, site, headend):
        self.site, self.headend, self.pcc = site, headend, headend.pcc
        self.sessions = [session for session in headend.inputs if session.is_captured]
        self.sees_pcep = bool(self.pcc) and any(self.pcc.pces.values())
        self.reports = self._reports()

    @property
    def sees_all(self):
        feeds = [self.headend.link_state_feed, self.headend.bmp_feed, *(self.pcc.ends if self.pcc else [])]
        return (all(session.is_captured and session.has_open for session in self.headend.inputs)
                and all(feed.is_captured for feed in feeds if feed))

    def _reports(self):
        """The paths that the headend reports on sessions that are up, without their options."""
        reports = {}
        if self.sees_pcep and not self.pcc.is_lost:
            for key, report in self.pcc.reported.items():
                reports[key] = Candidate(key[1], report.preference, None, report.state != pcep.DOWN, report.has_list,
                                         is_reported_active=report.state == pcep.ACTIVE)
        if _is_captured(self.headend.link_state_feed):
            for key, (preference, flags) in self.headend.link_state.items():
                reports[key] = Candidate(key[1], preference, None, bool(flags & VALID),
                                         is_reported_active=bool(flags & ACTIVE))
        return reports

    def _own_routes(self, session):
        return {nlri: copy for nlri, copy in session.held.items() if copy.path.headend == self.headend.id}

    def _copies(self, sessions, nlri):
        return [session.held[nlri] for session in sessions if session.is_captured and nlri in session.held]

    def _sessions_elsewhere(self):
        """A capture cannot tell another headend that gets this one's routes from a reflector."""
        return [session for speaker in self.site.reflectors + self.site.headends if speaker is not self.headend
                for session in speaker.inputs if session.is_captured]

    def _from_sessions(self, nlri, copies):
        """While another session holds the same path, a stale copy may be called stale or not."""
        readings = []
        for best in possibly_best(copies):
            is_stale = all(copy.is_stale for copy in copies if copy.path == best.path)
            readings.append(replace(candidate_of(nlri, best, "session"), is_stale=is_stale))
            if best.is_stale:
                readings.append(candidate_of(nlri, best, "session"))
        if len(copies) > 1 and any(copy.is_external for copy in copies):  # the headend's policy gives its LOCAL_PREF
            readings += [replace(candidate_of(nlri, copy, "session"), options=None) for copy in copies]
        return readings

    def _from_reflectors(self, nlri):
        counted, readings = [], []
        for reflector in self.site.reflectors:
            copies = self._copies(reflector.inputs, nlri)
            onward = next((session for session in self.sessions if session.sender is reflector), None)
            if not onward or not (onward.has_open or nlri in onward.sent):
                counted += copies
            elif nlri not in onward.sent:  # it was never passed on
                readings += [replace(candidate_of(nlri, copy, "reflector"), options=None) for copy in copies]
        readings += [candidate_of(nlri, copy, "reflector") for copy in equal_in_attributes(counted)]
        for other in self.site.headends:
            readings += [candidate_of(nlri, copy, "reflector") for copy in self._copies(other.inputs, nlri)]
        is_denied = any(nlri in session.sent for session in self.sessions)
        return readings + [None] * (is_denied or not counted)

    def _route_readings(self, nlri):
        """What the headend may have of this NLRI. None stands for nothing."""
        has_loc_rib = _is_captured(self.headend.bmp_feed)
        copies = self._copies(self.sessions, nlri)
        if has_loc_rib and nlri in self.headend.loc_rib:
            copy = self.headend.loc_rib[nlri]
            return [copy and replace(candidate_of(nlri, copy, "report"), is_stale=False)]
        if not copies:
            return self._from_reflectors(nlri) + [None] * has_loc_rib
        reported = [path for path in self._from_reflectors(nlri)
                    if path and (nlri.policy, path.identity) in self.reports
                    and all(copy.identity(nlri) != path.identity for copy in copies)]
        return self._from_sessions(nlri, copies) + reported

    def _with_report(self, policy, path):
        report = path and self.reports.get((policy, path.identity))
        if not report:
            return [path]
        reported = replace(path, is_valid=report.is_valid, is_reported_active=report.is_reported_active,
                           evidence="request" if path.evidence == "request" else "report")
        return [reported, replace(reported, is_stale=False)] if path.is_stale else [reported]

    def _lsp_readings(self, policy):
        """After the sessions are lost, an LSP stays, but what was said of its state no longer counts."""
        for (owner, identity), lsp in self.headend.lsps.items():
            if owner == policy and self.sees_pcep:
                path = replace(lsp.candidate(identity, self.pcc.ends[0].is_captured), is_stale=self.pcc.is_lost)
                yield [path, replace(path, is_valid=True)] if path.is_stale else [path]

    def _stale_reports(self, policy):
        for (owner, identity), report in self.pcc.reported.items() if self.sees_pcep and self.pcc.is_lost else ():
            if owner == policy and identity.origin == Origin.BGP and not self.sees_all:
                yield [None, Candidate(identity, report.preference, None)]

    def _completed(self, policy, paths):
        """With the paths that only a report shows. BGP gives a headend one path for each discriminator."""
        known = {path.identity for path in paths}
        bare = [path for (owner, identity), path in self.reports.items() if owner == policy and identity not in known]
        yield paths + bare
        yield paths + [replace(path, options=()) if path.identity.origin == Origin.CONFIGURATION else path
                       for path in bare]
        taken = {(path.identity.origin, path.identity.discriminator) for path in bare}
        yield [path for path in paths if (path.identity.origin, path.identity.discriminator) not in taken] + bare

    def _nlris(self, policy):
        nlris = {nlri for session in self.sessions + self._sessions_elsewhere() for nlri in self._own_routes(session)}
        if _is_captured(self.headend.bmp_feed):
            nlris |= {nlri for nlri, copy in self.headend.loc_rib.items() if copy}
        return [nlri for nlri in nlris if nlri.policy == policy]

    def sees_signalling(self, policy):
        """BGP-LS, or PCEP's report of a path from BGP, says nothing of IFIT. So a policy needs no row for that."""
        return bool(self._nlris(policy) or list(self._lsp_readings(policy)))

    def outcomes(self, policy):
        readings = [self._route_readings(nlri) for nlri in self._nlris(policy)]
        readings += [*self._lsp_readings(policy), *self._stale_reports(policy)]
        readings = [{each for path in paths for each in self._with_report(policy, path)} for paths in readings]
        return [outcome(paths) for combination in itertools.product(*readings)
                for paths in self._completed(policy, [path for path in combination if path])]

    def _has_nameless_tie(self, policy):
        """A Loc-RIB does not name the peer (RFC 9069), which is the originator unless an attribute names one."""
        copies = [(copy, (copy.path.preference, copy.identity(nlri)[1]))
                  for nlri, copy in self.headend.loc_rib.items() if copy and nlri.policy == policy]
        return _is_captured(self.headend.bmp_feed) and any(
            rank == other_rank and copy.path.options != other.path.options
            and not (copy.attributes.route_origin or copy.attributes.originator_id)
            for (copy, rank), (other, other_rank) in itertools.permutations(copies, 2))

    def _stopped_before_end(self, policy):
        """A path on which IFIT was stopped still says so after its session has ended."""
        return {UNUSED._replace(evidence=evidence)
                for evidence, sessions in (("session", self.sessions), ("reflector", self._sessions_elsewhere()))
                if any((policy, self.headend.id) in session.ended_plain for session in sessions)}

    def right_answers(self, policy):
        outcomes = self.outcomes(policy)
        may_be_unknown = not self.sees_all or len(set(map(_effect, outcomes))) > 1 or self._has_nameless_tie(policy)
        if self.sees_all and not (self.pcc and self.pcc.is_lost):
            truth = _effect(outcome(self.headend.policies().get(policy, [])))
            outcomes = [each for each in outcomes if _effect(each) == truth]
            assert outcomes, f"the model contradicts itself with seed {self.site.seed}"
        answers = set().union(*outcomes, [UNKNOWN] * may_be_unknown)
        return answers | self._stopped_before_end(policy) if WITHDRAWN in answers else answers
