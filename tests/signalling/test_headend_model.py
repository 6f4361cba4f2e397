"""Random histories, told both to the plugin and to a small model of a headend that shares no code with it.

Several routers share each capture. Their addresses, colors and endpoints are neighbours, and they use the same
distinguishers, PLSP-IDs, SRP-IDs and names. A step acts on several policies at once, so that each has a long history.
"""
import itertools
import os
import re
from dataclasses import dataclass, field

import pytest
from hypothesis import HealthCheck, example, given, settings, strategies as st

from carriers import bgp_session, pcep_session
from packets import bgp, pcep
from packets.capture import Capture
from packets.options import AltMark

EXAMPLES = int(os.environ.get("IFIT_EXAMPLES", 40))
modelled = settings(max_examples=EXAMPLES, derandomize=True, deadline=None, database=None,
                    suppress_health_check=list(HealthCheck))
ROUTERS = ["192.0.2.3", "192.0.2.4", "192.0.2.5"]
POLICIES = list(itertools.product([1, 2, 3], ["192.0.2.9", "192.0.2.10"]))  # color and endpoint


def some_of(values):
    return st.integers(1, 2**len(values) - 1).map(lambda bits: [each for n, each in enumerate(values) if bits >> n & 1])


routers, policies = some_of(ROUTERS), some_of(POLICIES)
sessions, candidates = st.integers(0, 1), st.integers(1, 3)


def flow_of(router, number):
    return 100 * ROUTERS.index(router) + number


def shown(tshark, capture):
    """The state, flow and period of each policy that has a path, by headend. One without marking has None."""
    result = {router: {} for router in ROUTERS}
    for row in tshark.table(capture, "ifit,policies"):
        state = row["State"].split(" (")[0]
        if state != "withdrawn":
            assert row["Policy"] not in result[row["Headend"]]
            is_on = state in ("active", "stale", "down")
            numbers = map(int, re.findall(r"\d+", row["Methods"]))
            result[row["Headend"]][row["Policy"]] = (state, *numbers) if is_on else None
    return result


class BgpHeadend:
    """Reflectors pass on one controller's routes, so a route has one content, and lives while either holds it."""

    def __init__(self, capture, address):
        self.capture, self.address = capture, address
        self.routes = {}  # (color, endpoint, distinguisher): (preference, period)
        self.held = ({}, {})  # by session: route -> whether it is stale
        self.peers = [self.connect(session) for session in (0, 1)]

    def connect(self, session):
        return bgp_session(self.capture, f"192.0.2.{1 + session}", self.address, restart_time=120)[0]

    def flow(self, route):
        return flow_of(self.address, 1 + POLICIES.index(route[:2]))

    def announce(self, session, route, preference, period):
        self.routes[route] = preference, period
        options = [bgp.ifit(AltMark(self.flow(route), period))] if period else []
        for each in {session} | {n for n in (0, 1) if route in self.held[n]}:
            self.held[each][route] = False
            yield each, bgp.announce(*options, to=bgp.nlri(*route), rank=preference, headends=[self.address])

    def change_routes(self, action, session, chosen, distinguisher, *content):
        messages = []
        for route in [(*policy, distinguisher) for policy in chosen]:
            if action == "announce":
                messages += self.announce(session, route, *content)
            else:
                nlri = bgp.nlri(*route)
                messages.append((session, bgp.withdraw(nlri) if action == "withdraw"
                                 else bgp.announce(b"\x0c\x00", to=nlri, headends=[self.address])))
                self.held[session].pop(route, None)
        for each in sorted({each for each, _ in messages}):
            self.peers[each].send(b"".join(message for n, message in messages if n == each))

    def drop_stale(self, session):
        for route in [route for route, stale in self.held[session].items() if stale]:
            del self.held[session][route]

    def step(self, action, session, *details):
        if details:
            self.change_routes(action, session, *details)
        elif action == "end of RIB":
            self.peers[session].send(bgp.end_of_rib())
            self.drop_stale(session)
        else:
            self.peers[session].send(bgp.cease() if action == "cease" else b"", flags="FA")
            self.drop_stale(session)  # RFC 4724 section 4.2: what is stale already goes at a second restart
            self.held[session].update(dict.fromkeys(self.held[session], True))
            if action == "cease":
                self.held[session].clear()
            self.peers[session] = self.connect(session)

    def policies(self):
        result = {}
        for route in sorted({*self.held[0], *self.held[1]}, key=lambda key: (self.routes[key][0], key)):
            period = self.routes[route][1]
            state = "active" if any(held.get(route) is False for held in self.held) else "stale"
            result[f"color {route[0]} to {route[1]}"] = period and (state, self.flow(route), period)
        return result


BGP_STEPS = st.one_of(
    st.tuples(routers, st.just("announce"), sessions, policies, candidates, st.sampled_from([100, 200]),
              st.sampled_from([None, 2, 4])),
    st.tuples(routers, st.sampled_from(["withdraw", "malformed"]), sessions, policies, candidates),
    st.tuples(routers, st.sampled_from(["restart", "cease", "end of RIB"]), sessions))


@pytest.mark.heavy
@modelled
@example([(ROUTERS, "announce", 0, POLICIES, 1, 100, 2)])
@given(st.lists(BGP_STEPS, min_size=4, max_size=25))
def test_bgp(tshark, steps):
    capture = Capture()
    headends = {router: BgpHeadend(capture, router) for router in ROUTERS}
    for chosen, *step in steps:
        for router in chosen:
            headends[router].step(*step)
    assert shown(tshark, capture) == {router: headend.policies() for router, headend in headends.items()}


@dataclass
class Lsp:
    period: int
    is_up: bool = True
    is_stale: bool = False
    requests: dict = field(default_factory=dict)  # SRP id: period

    def in_effect(self, flow):
        period = [self.period, *self.requests.values()][-1]
        return "stale" if self.is_stale else "active" if self.is_up else "down", flow, period


# The first PLSP-IDs are each the one candidate path of a policy, and the others are in none. The last have no name.
POLICY_OF_LSP = dict(enumerate(POLICIES[:4], 1))
PLSP_IDS, UNNAMED = [1, 2, 3, 4, 5, 6, 7], {6, 7}


def title_of(plsp_id):
    owner = "color {} to {}".format(*POLICY_OF_LSP[plsp_id]) if plsp_id in POLICY_OF_LSP else f"LSP {plsp_id}"
    return owner if plsp_id in UNNAMED else f"{owner} 'n{plsp_id}'"


class Pcc:
    """It reports to its PCE, and perhaps to a standby as well."""

    def __init__(self, capture, address, has_standby):
        self.capture, self.address, self.has_standby = capture, address, has_standby
        self.lsps, self.srp_id = {}, 0
        self.connect()

    def connect(self):
        self.pce, pcc = pcep_session(self.capture, pcc=self.address)
        self.ends = [pcc]
        if self.has_standby:
            self.ends.append(self.capture.connect(pcep.PORT, self.address, "192.0.2.2")[0])
            for end in (self.ends[1], self.ends[1].other):
                end.send(pcep.open_message(pcep.capability()))

    def marking(self, plsp_id, period):
        return pcep.ifit(AltMark(flow_of(self.address, plsp_id), period))

    def report(self, plsp_id, srp_id=0, **flags):
        lsp = self.lsps[plsp_id]
        lsp.is_stale = False
        policy = pcep.policy(*POLICY_OF_LSP[plsp_id], headend=self.address) if plsp_id in POLICY_OF_LSP else b""
        name = b"" if plsp_id in UNNAMED else pcep.symbolic_name(f"n{plsp_id}")
        for end in self.ends:
            own = pcep.lsp(plsp_id, name, state=pcep.UP if lsp.is_up else pcep.DOWN, delegate=end is self.ends[0],
                           **flags)
            end.send(pcep.message(pcep.REPORT, pcep.srp(srp_id if end is self.ends[0] else 0), own, policy,
                                  pcep.ero(16009), pcep.lspa(self.marking(plsp_id, lsp.period))))

    def step(self, action, plsp_ids, period):
        if action == "restart":
            self.restart(keep=plsp_ids)
        else:
            for plsp_id in plsp_ids:
                self.change_lsp(action, plsp_id, period)

    def change_lsp(self, action, plsp_id, period):
        lsp = self.lsps.get(plsp_id)
        if not lsp:
            self.lsps[plsp_id] = Lsp(period)
            self.report(plsp_id)
        elif action == "request":
            self.srp_id += 1
            lsp.requests[self.srp_id] = period
            self.pce.send(pcep.update(self.srp_id, plsp_id, self.marking(plsp_id, period)))
        elif action == "refuse" and lsp.requests:
            srp_id = list(lsp.requests)[period % len(lsp.requests)]
            del lsp.requests[srp_id]
            self.ends[0].send(pcep.message(pcep.ERROR, pcep.srp(srp_id), pcep.error(19, 1)))
        elif action == "accept" and lsp.requests:
            srp_id = min(lsp.requests)
            lsp.period = lsp.requests.pop(srp_id)
            self.report(plsp_id, srp_id)
        elif action == "flap" and not lsp.requests:
            lsp.is_up = not lsp.is_up
            self.report(plsp_id)
        elif action == "remove":
            self.report(plsp_id, remove=True)
            del self.lsps[plsp_id]

    def lose_sessions(self):
        for end in self.ends:
            end.send(b"", flags="R")
        for lsp in self.lsps.values():
            lsp.is_stale = True

    def restart(self, keep):
        self.lose_sessions()
        self.connect()
        self.lsps = {plsp_id: lsp for plsp_id, lsp in self.lsps.items() if plsp_id in keep}
        for plsp_id, lsp in self.lsps.items():
            lsp.requests.clear()
            self.report(plsp_id, sync=True)
        for end in self.ends:
            end.send(pcep.end_of_sync())

    def policies(self):
        return {title_of(n): lsp.in_effect(flow_of(self.address, n)) for n, lsp in self.lsps.items()}


PCEP_STEPS = st.tuples(
    routers, st.sampled_from(["request", "request", "refuse", "accept", "flap", "remove", "restart"]),
    some_of(PLSP_IDS), st.integers(1, 9))


@pytest.mark.heavy
@modelled
@example([(ROUTERS, action, PLSP_IDS, period)
          for action, period in [("request", 1), ("request", 1), ("request", 2), ("accept", 1)]], ROUTERS, [])
@given(st.lists(PCEP_STEPS, min_size=4, max_size=25), st.just([]) | routers, st.just([]) | routers)
def test_pcep(tshark, steps, with_standby, ending_lost):
    capture = Capture()
    pccs = {router: Pcc(capture, router, router in with_standby) for router in ROUTERS}
    for chosen, *step in steps:
        for router in chosen:
            pccs[router].step(*step)
    for pcc in map(pccs.get, ending_lost):
        if not any(lsp.requests for lsp in pcc.lsps.values()):  # nobody knows the fate of those
            pcc.lose_sessions()
    assert shown(tshark, capture) == {router: pcc.policies() for router, pcc in pccs.items()}
