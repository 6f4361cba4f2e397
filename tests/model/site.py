"""A small network and its history, as a seed chooses them.

    controllers --- reflectors --- two headends --- PCEs, a BGP-LS collector and a BMP station
          \\________________________/

Sites share no device. They use the same distinguishers, PLSP-IDs, SRP ids and names, and all headends have one policy
with the same color and endpoint. A step acts on several policies at once, so that each has a long history.
"""
import random

from packets import bgp
from packets.candidate_reports import Identity, Origin, Policy
from packets.options import AltMark, Trace
from packets.routes import IGP, INCOMPLETE, Attributes

from .headend import Headend
from .pcc import Lsp, Pcc, Tunnel
from .selection import Lists, Nlri, Path
from .speakers import Controller, Reflector, Session
from .wire import Tap

COMMON_POLICY = Policy(1, "192.0.2.9")
TUNNELS = [Tunnel(2), Tunnel(3)]
PREFERENCES = [100, 100, 200]
EXTERNAL_SYSTEM = 64999
MOST_STEPS = 40


class Site:
    """Its NUMBER, up to 255, sets its addresses, colors and flows apart. Its history depends on the seed alone."""

    def __init__(self, seed, number=0, most_steps=MOST_STEPS):
        self.seed, self.number, self.chance, self.tap = seed, number, random.Random(seed), Tap()
        self.share_captured = self.chance.choice([1, 1, 0.7, 0.4])
        self.has_faults = self.maybe(0.4)
        self.free_hosts = self.chance.sample(range(1, 255), 40)
        systems = bgp.AUTONOMOUS_SYSTEM, EXTERNAL_SYSTEM if self.maybe(0.2) else bgp.AUTONOMOUS_SYSTEM
        self.controllers = [Controller(self.new_address(), system) for system in systems]
        self.reflectors = [Reflector(self.new_address(), self.igp_costs()) for _ in range(self.chance.randint(0, 2))]
        self.floods = self.maybe(0.3)  # whether reflectors pass each route to both headends
        for reflector in self.reflectors:
            for controller in self.some_of([each for each in self.controllers if not each.is_external]):
                Session(self.tap, controller, reflector, (controller.id, reflector.id), self.is_captured())
        self.headends = [self.new_headend() for _ in range(2)]
        for _ in range(min(most_steps, self.chance.randint(2, MOST_STEPS))):
            self.step(self.chance.choice(self.headends))

    def maybe(self, probability):
        return self.chance.random() < probability

    def some_of(self, values):
        return self.chance.sample(values, self.chance.randint(1, len(values)))

    def is_captured(self):
        return self.maybe(self.share_captured)

    def new_address(self):
        return f"10.{self.number}.0.{self.free_hosts.pop()}"

    def ipv6_of(self, ipv4):
        return f"2001:db8:{self.number + 1:x}::{ipv4.split('.')[-1]}"

    def igp_costs(self):
        return {controller.id: self.chance.randint(1, 2) for controller in self.controllers}

    def new_headend(self):
        router_id = self.new_address()
        others = [self.new_address(), self.ipv6_of(router_id)] if self.maybe(0.5) else []
        headend = Headend(router_id, self.igp_costs(), [router_id, *others])
        direct = [each for each in self.controllers if self.maybe(0.9 if each.is_external or not self.reflectors
                                                                  else 0.3)]
        for sender in self.reflectors + direct:
            self.connect_bgp(sender, headend)
        if self.maybe(0.6):
            self.connect_pcep(headend)
        if self.maybe(0.25):
            collector = self.new_address()
            headend.feed_link_state(self.connect_feed(headend, bgp.PORT, collector), collector)
        if self.maybe(0.25):
            headend.feed_loc_rib(self.connect_feed(headend, bgp.BMP_PORT, self.new_address()))
        return headend

    def in_family_of(self, own, peer):
        return self.ipv6_of(peer) if ":" in own else peer

    def connect_bgp(self, sender, headend):
        """Without the OPENs, only the headend's BGP Identifier shows whose session it is."""
        own = self.chance.choice(headend.addresses)
        is_reflector = sender in self.reflectors
        has_open = self.is_captured() or own != headend.id or not is_reflector
        Session(self.tap, sender, headend, (self.in_family_of(own, sender.id), own), self.is_captured(), has_open,
                only_for=None if is_reflector and self.floods else headend.id)

    def connect_feed(self, headend, port, station):
        own = self.chance.choice(headend.addresses)
        return self.tap.connect(port, own, self.in_family_of(own, station), self.is_captured())[0]

    def connect_pcep(self, headend):
        """The association's source is the BGP Identifier, or an address that a captured OPEN ties to it."""
        own = self.chance.choice(headend.addresses)
        is_tied = any(each.is_captured and each.addresses[1] == own for each in headend.inputs)
        pces = {self.in_family_of(own, self.new_address()): self.is_captured()
                for _ in range(self.chance.choice([1, 1, 2]))}
        headend.pcc = Pcc(self.tap, own, own if is_tied and self.maybe(0.5) else headend.id, pces)
        headend.reports_bgp_paths, headend.reports_active = self.maybe(0.4), self.maybe(0.6)

    def policies_of(self, headend):
        color = 100 + 2 * self.number + self.headends.index(headend)
        return [COMMON_POLICY, Policy(color, "192.0.2.9"), Policy(color, "2001:db8::9")]

    def marking(self, headend, policy):
        """The flow belongs to the policy, and the period tells its paths apart."""
        index = (self.policies_of(headend) + TUNNELS).index(policy)
        return AltMark(100 * self.number + 10 * self.headends.index(headend) + index + 1, self.chance.randint(1, 255))

    def step(self, headend):
        steps = {self.announce: 8, self.withdraw: 2, self.disturb_session: 3}
        if headend.pcc and not headend.pcc.is_lost:
            steps.update({self.add_lsps: 2, self.change_lsps: 6, self.disturb_pcep: 0.7})
        self.chance.choices(list(steps), list(steps.values()))[0](headend)

    def some_nlris(self, headend):
        distinguisher = 10 * self.headends.index(headend) + self.chance.choice([1, 1, 2])
        return [Nlri(policy, distinguisher) for policy in self.some_of(self.policies_of(headend))]

    def new_path(self, headend, policy):
        """Only a headend that reports has paths that fail for a reason of its own."""
        marking, trace = self.marking(headend, policy), Trace(self.chance.randint(1, 9))
        options = self.chance.choice([(), (marking,), (marking,), (trace, marking), (trace,)])
        lists = self.chance.choice(list(Lists) if self.has_faults else [Lists.MPLS, Lists.SRV6])
        reports = headend.link_state_feed or headend.reports_bgp_paths
        return Path(headend.id, self.chance.choice(PREFERENCES), options, lists, not (reports and self.maybe(0.2)))

    def new_attributes(self, controller):
        def rarely(usual, *others):
            return self.chance.choice(others) if self.maybe(0.25) else usual
        return Attributes(next_hop=rarely(self.controllers[0].id, controller.id), local_pref=rarely(100, 50, 200),
                          as_path=rarely((), (64512,), (65100,), (65100, 64512)), origin=rarely(IGP, INCOMPLETE),
                          med=rarely(None, 0, 5, 10), route_origin=rarely(None, controller.id, "198.51.100.1"))

    def announce(self, headend):
        paths = {nlri: self.new_path(headend, nlri.policy) for nlri in self.some_nlris(headend)}
        for controller in self.chance.sample(self.controllers, self.chance.choice([1, 1, 1, 2])):
            controller.routes.update({nlri: (path, self.new_attributes(controller)) for nlri, path in paths.items()})
            controller.changed(paths)

    def withdraw(self, headend):
        controller, nlris = self.chance.choice(self.controllers), self.some_nlris(headend)
        for nlri in nlris:
            controller.routes.pop(nlri, None)
        controller.changed(nlris)

    def disturb_session(self, headend):
        sessions = headend.inputs * 2 + [session for reflector in self.reflectors for session in reflector.inputs]
        if sessions:
            session, nlris = self.chance.choice(sessions), self.some_nlris(headend)
            self.chance.choice([session.cease, session.restart, session.end_rib, lambda: session.garble(nlris),
                                lambda: session.toggle_export(nlris)])()

    def add_lsps(self, headend):
        discriminator = self.chance.randint(1, 2)
        initiated = Identity(Origin.PCEP, 0, next(iter(headend.pcc.pces)), discriminator)
        configured = Identity(Origin.CONFIGURATION, 0, "0.0.0.0", discriminator)
        for policy in self.some_of(self.policies_of(headend) + TUNNELS):
            identity = self.chance.choice([initiated, initiated, configured])
            if policy in TUNNELS:
                identity = configured._replace(discriminator=0)
            if (policy, identity) not in headend.lsps:
                options = (self.marking(headend, policy),) if self.maybe(0.7) else ()
                headend.add_lsp((policy, identity), Lsp(self.chance.choice(PREFERENCES), options))

    def change_lsps(self, headend):
        action = self.chance.choice(["request", "request", "accept", "accept", "refuse", "flap", "remove"])
        for key, lsp in [item for item in headend.lsps.items() if self.maybe(0.6)]:
            if action == "request":
                headend.request(key, (self.marking(headend, key[0]),))
            elif action == "accept" and lsp.requests:
                headend.accept(key)
            elif action == "refuse" and lsp.requests:
                headend.refuse(key, self.chance.choice(list(lsp.requests)))
            elif action == "flap":
                lsp.is_up = not lsp.is_up
            elif action == "remove":
                del headend.lsps[key]
            headend.publish()

    def disturb_pcep(self, headend):
        """Nobody would know the fate of a request whose session is lost for good."""
        if self.maybe(0.5) or any(lsp.requests for lsp in headend.lsps.values()):
            headend.restart_pcep(forgotten=[key for key in headend.lsps if self.maybe(0.3)])
        else:
            headend.pcc.lose_sessions()
