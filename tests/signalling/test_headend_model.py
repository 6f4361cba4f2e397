"""Random histories, told both to the plugin and to a small model of a headend that shares no code with it."""
import os
from dataclasses import dataclass, field

import pytest
from hypothesis import HealthCheck, example, given, settings, strategies as st

from carriers import bgp_session, pcep_session
from packets import bgp, pcep
from packets.capture import Capture
from packets.options import AltMark

EXAMPLES = int(os.environ.get("IFIT_EXAMPLES", 60))
modelled = settings(max_examples=EXAMPLES, derandomize=True, deadline=None, database=None,
                    suppress_health_check=list(HealthCheck))
sessions, colors, candidates = st.integers(0, 1), st.integers(1, 2), st.integers(1, 3)


def shown(tshark, capture):
    """The state and period of each policy that has a path. One without marking has period None."""
    result = {}
    for row in tshark.table(capture, "ifit,policies"):
        state = row["State"].split(" (")[0]
        if state != "withdrawn":
            is_on = state in ("active", "stale", "down")
            result[row["Policy"]] = (state, int(row["Methods"].split()[-2])) if is_on else None
    return result


@dataclass
class BgpHeadend:
    """Reflectors pass on one controller's routes, so a route has one content, and lives while either holds it."""
    routes: dict = field(default_factory=dict)  # (color, distinguisher): (preference, period)
    held: tuple = field(default_factory=lambda: ({}, {}))  # by session: route -> whether it is stale

    def end_of_rib(self, session):
        for route in [route for route, stale in self.held[session].items() if stale]:
            del self.held[session][route]

    def policies(self):
        result = {}
        for color, distinguisher in sorted({*self.held[0], *self.held[1]}, key=lambda key: (self.routes[key][0], key)):
            period = self.routes[color, distinguisher][1]
            is_fresh = any(held.get((color, distinguisher)) is False for held in self.held)
            result[f"color {color} to 192.0.2.9"] = period and ("active" if is_fresh else "stale", period)
        return result


BGP_STEPS = st.one_of(
    st.tuples(st.just("announce"), sessions, colors, candidates, st.sampled_from([100, 200]),
              st.sampled_from([None, 2, 4])),
    st.tuples(st.sampled_from(["withdraw", "malformed"]), sessions, colors, candidates),
    st.tuples(st.sampled_from(["restart", "cease", "end of RIB"]), sessions))


@pytest.mark.heavy
@modelled
@given(st.lists(BGP_STEPS, min_size=4, max_size=25))
def test_bgp(tshark, steps):
    capture, model = Capture(), BgpHeadend()
    peers = [bgp_session(capture, f"192.0.2.{1 + n}", restart_time=120)[0] for n in (0, 1)]
    for action, session, *details in steps:
        route = tuple(details[:2])
        nlri = route and bgp.nlri(route[0], distinguisher=route[1])
        if action == "announce":
            preference, period = model.routes[route] = tuple(details[2:])
            for each in {session} | {n for n in (0, 1) if route in model.held[n]}:
                peers[each].send(bgp.announce(*([bgp.ifit(AltMark(route[0], period))] if period else []), to=nlri,
                                              rank=preference))
                model.held[each][route] = False
        elif action in ("withdraw", "malformed"):
            peers[session].send(bgp.withdraw(nlri) if action == "withdraw" else bgp.announce(b"\x0c\x00", to=nlri))
            model.held[session].pop(route, None)
        elif action == "end of RIB":
            peers[session].send(bgp.end_of_rib())
            model.end_of_rib(session)
        else:
            peers[session].send(bgp.cease() if action == "cease" else b"", flags="FA")
            model.end_of_rib(session)  # RFC 4724 section 4.2: what is stale already goes at a second restart
            for held in list(model.held[session]):
                model.held[session][held] = True
            if action == "cease":
                model.held[session].clear()
            peers[session] = bgp_session(capture, peers[session].address, restart_time=120)[0]
    assert shown(tshark, capture) == model.policies()


@dataclass
class Lsp:
    period: int
    is_up: bool = True
    is_stale: bool = False
    requests: dict = field(default_factory=dict)  # SRP id: period

    def in_effect(self):
        period = [self.period, *self.requests.values()][-1]
        return "stale" if self.is_stale else "active" if self.is_up else "down", period


class Pcc:
    """It reports to its PCE, and perhaps to a standby as well."""

    def __init__(self, has_standby):
        self.capture, self.lsps, self.srp_id, self.has_standby = Capture(), {}, 0, has_standby
        self.connect()

    def connect(self):
        self.pce, pcc = pcep_session(self.capture)
        self.ends = [pcc]
        if self.has_standby:
            self.ends.append(self.capture.connect(pcep.PORT, "192.0.2.3", "192.0.2.2")[0])
            for end in (self.ends[1], self.ends[1].other):
                end.send(pcep.open_message(pcep.capability()))

    def report(self, plsp_id, srp_id=0, **flags):
        lsp = self.lsps[plsp_id]
        lsp.is_stale = False
        for end in self.ends:
            own = pcep.lsp(plsp_id, pcep.symbolic_name(f"n{plsp_id}"), state=pcep.UP if lsp.is_up else pcep.DOWN,
                           delegate=end is self.ends[0], **flags)
            end.send(pcep.message(pcep.REPORT, pcep.srp(srp_id if end is self.ends[0] else 0), own, pcep.ero(16009),
                                  pcep.lspa(pcep.ifit(AltMark(plsp_id, lsp.period)))))

    def step(self, action, plsp_id, period):
        lsp = self.lsps.get(plsp_id)
        if action == "restart":
            self.restart(keep=plsp_id)
        elif not lsp:
            self.lsps[plsp_id] = Lsp(period)
            self.report(plsp_id)
        elif action == "request":
            self.srp_id += 1
            lsp.requests[self.srp_id] = period
            self.pce.send(pcep.update(self.srp_id, plsp_id, pcep.ifit(AltMark(plsp_id, period))))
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
        self.lsps = {plsp_id: lsp for plsp_id, lsp in self.lsps.items() if plsp_id <= keep}
        for plsp_id, lsp in self.lsps.items():
            lsp.requests.clear()
            self.report(plsp_id, sync=True)
        for end in self.ends:
            end.send(pcep.end_of_sync())


PCEP_STEPS = st.tuples(st.sampled_from(["request", "request", "refuse", "accept", "flap", "remove", "restart"]),
                       colors, st.integers(1, 9))


@pytest.mark.heavy
@modelled
@example([("request", 1, 1), ("request", 1, 1), ("request", 1, 2), ("accept", 1, 1)], True, False)
@given(st.lists(PCEP_STEPS, min_size=4, max_size=25), st.booleans(), st.booleans())
def test_pcep(tshark, steps, has_standby, ends_lost):
    pcc = Pcc(has_standby)
    for step in steps:
        pcc.step(*step)
    if ends_lost and not any(lsp.requests for lsp in pcc.lsps.values()):  # nobody knows the fate of those
        pcc.lose_sessions()
    assert shown(tshark, pcc.capture) == {f"LSP {n} 'n{n}'": lsp.in_effect() for n, lsp in pcc.lsps.items()}
