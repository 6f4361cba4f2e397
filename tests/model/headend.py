"""A headend: the candidate paths that it has, and the reports that it sends of them."""
from dataclasses import replace

from packets import bgp, candidate_reports, pcep
from packets.candidate_reports import ACTIVE, EVALUATED, VALID, Origin

from .pcc import Report
from .selection import Candidate, Lists, active_path, usable
from .speakers import Speaker, update_for


def candidate_of(nlri, copy, evidence, resolves=True):
    path = copy.path
    return Candidate(copy.identity(nlri), path.preference, path.options, resolves and not path.lists.are_invalid,
                     path.lists != Lists.NONE, copy.is_stale, evidence=evidence)


class Headend(Speaker):
    def __init__(self, router_id, igp_costs, addresses):
        super().__init__(router_id, igp_costs)
        self.addresses = addresses
        self.loc_rib = {}  # the best copy of each NLRI that it ever had; None if there is none left
        self.lsps = {}  # by policy and identity
        self.pcc = self.link_state_feed = self.bmp_feed = None
        self.link_state = {}  # the preference and flags that it has reported
        self.reports_bgp_paths = False  # in PCEP
        self.reports_active = False  # or else each valid LSP is only "up"

    def feed_link_state(self, end, collector_id):
        self.link_state_feed = end
        end.send(candidate_reports.link_state_open(self.id))
        end.other.send(candidate_reports.link_state_open(collector_id) + bgp.keepalive())
        end.send(bgp.keepalive())

    def feed_loc_rib(self, end):
        self.bmp_feed = end
        end.send(candidate_reports.loc_rib_up(self.id))

    def changed(self, nlris):
        for nlri in nlris:
            before, copy = self.loc_rib.get(nlri), self.best(nlri)
            if copy and copy.path.headend != self.id:  # RFC 9830 section 4.2.2
                copy = None
            if before or copy:
                self.loc_rib[nlri] = copy
                if self.bmp_feed and copy != before:
                    update, fault = update_for(nlri, copy and (copy.path, copy.attributes))
                    self.bmp_feed.send(bgp.bmp_loc_rib(self.id, update), fault=fault)
        self.publish()

    def policies(self):
        """The candidate paths of each."""
        result = {}
        for nlri, copy in self.loc_rib.items():
            if copy:
                result.setdefault(nlri.policy, []).append(candidate_of(nlri, copy, "session", copy.path.resolves))
        for (policy, identity), lsp in self.lsps.items():
            result.setdefault(policy, []).append(lsp.candidate(identity))
        return result

    def _paths(self):
        for policy, candidates in self.policies().items():
            active = active_path(candidates)
            for candidate in candidates:
                judged = replace(candidate, is_valid=candidate in usable(candidates))
                yield (policy, candidate.identity), judged, candidate is active

    def pcep_reports(self):
        reports = {}
        for key, path, is_active in self._paths():
            state = pcep.ACTIVE if is_active and self.reports_active else pcep.UP if path.is_valid else pcep.DOWN
            if path.identity.origin != Origin.BGP:
                reports[key] = Report(path.preference, self.lsps[key].options, state, True)
            elif self.reports_bgp_paths:
                reports[key] = Report(path.preference, (), state, path.has_list)
        return reports

    def _publish_link_state(self):
        reports = {key: (path.preference, EVALUATED | VALID * path.is_valid | ACTIVE * is_active)
                   for key, path, is_active in self._paths() if isinstance(key[0], candidate_reports.Policy)}
        updates = [candidate_reports.link_state_withdrawal(self.id, *key)
                   for key in self.link_state if key not in reports]
        updates += [candidate_reports.link_state_report(self.id, *key, *report)
                    for key, report in reports.items() if report != self.link_state.get(key)]
        if updates:
            self.link_state_feed.send(b"".join(updates))
        self.link_state = reports

    def publish(self, answers=None):
        if self.pcc:
            reports, answers = self.pcep_reports(), answers or {}
            for key, lsp in self.lsps.items():
                if lsp.requests and key not in answers and reports[key] != self.pcc.reported.get(key):
                    lsp.overtaken = max(lsp.requests)
            self.pcc.publish(reports, answers)
        if self.link_state_feed:
            self._publish_link_state()

    def add_lsp(self, key, lsp):
        self.lsps[key] = lsp
        self.publish({key: self.pcc.initiate(key, lsp)} if key[1].origin == Origin.PCEP else None)

    def request(self, key, options):
        self.lsps[key].requests[self.pcc.request(key, options)] = options

    def accept(self, key):
        lsp = self.lsps[key]
        srp_id = min(lsp.requests)
        lsp.options = lsp.requests.pop(srp_id)
        self.publish({key: srp_id})

    def refuse(self, key, srp_id):
        """An error answers the earlier requests too, so the PCC deals with those first."""
        while min(self.lsps[key].requests) < srp_id:
            self.accept(key)
        del self.lsps[key].requests[srp_id]
        self.pcc.refuse(srp_id)

    def restart_pcep(self, forgotten):
        self.pcc.lose_sessions()
        for key in forgotten:
            del self.lsps[key], self.pcc.plsp_ids[key]
        for lsp in self.lsps.values():
            lsp.requests.clear()
        self.pcc.connect(self.pcep_reports())
        self.publish()
