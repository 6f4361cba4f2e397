"""BGP speakers. Each passes a change on at once, so the network is at rest after every step."""
from dataclasses import replace

from packets import bgp, routes

from .selection import Copy, best_copy
from .wire import FIN_ACK

RESTART_TIME = 120
EMPTY_PREFERENCE = b"\x0c\x00"


def encoded(nlri):
    return bgp.nlri(*nlri.policy, nlri.distinguisher)


def update_for(nlri, route):
    """The message, and the finding that it deserves. A route is a path and its attributes, or None."""
    if not route:
        return bgp.withdraw(encoded(nlri)), ""
    path, attributes = route
    ifit = bgp.ifit(*path.options) if path.options else b""
    update = routes.announce(encoded(nlri), attributes, path.headend, bgp.preference(path.preference),
                             path.lists.value, ifit)
    return update, "ifit.invalid_path" if path.options and path.lists.are_invalid else ""


class Speaker:
    def __init__(self, router_id, igp_costs, system=bgp.AUTONOMOUS_SYSTEM):
        self.id, self.igp_costs, self.system = router_id, igp_costs, system
        self.inputs, self.outputs = [], []

    @property
    def is_external(self):
        return self.system != bgp.AUTONOMOUS_SYSTEM

    def open_message(self):
        """An external speaker offers no graceful restart."""
        return bgp.open_message(self.id, None if self.is_external else RESTART_TIME, as_number=self.system)

    def best(self, nlri):
        return best_copy([session.held[nlri] for session in self.inputs if nlri in session.held], self.igp_costs.get)

    def changed(self, nlris):
        for session in self.outputs:
            session.pass_on(nlris)


class Controller(Speaker):
    def __init__(self, router_id, system):
        super().__init__(router_id, {}, system)
        self.routes = {}

    def offer(self, nlri):
        route = self.routes.get(nlri)
        if route and self.is_external:
            path, attributes = route
            return path, replace(attributes, local_pref=None, as_path=(self.system, *attributes.as_path))
        return route

    def known(self):
        return set(self.routes)


class Reflector(Speaker):
    def offer(self, nlri):
        """RFC 4456 section 8"""
        copy = self.best(nlri)
        return copy and (copy.path, replace(copy.attributes, originator_id=copy.peer_id, cluster_list=(self.id,)))

    def known(self):
        return {nlri for session in self.inputs for nlri in session.held}


class Session:
    """SR Policy routes go one way on it. With ONLY_FOR, the sender passes on only the routes of that headend."""

    def __init__(self, tap, sender, receiver, addresses, is_captured, has_open=True, only_for=None):
        self.tap, self.sender, self.receiver, self.addresses = tap, sender, receiver, addresses
        self.is_captured, self.only_for = is_captured, only_for
        self.held = {}  # by the receiver
        self.ended_plain = set()  # policies and headends whose routes had no IFIT when a connection ended
        self.blocked = set()  # by the sender's export policy
        sender.outputs.append(self)
        receiver.inputs.append(self)
        self.connect(has_open)

    def connect(self, has_open=True):
        self.end, far_end = self.tap.connect(bgp.PORT, *self.addresses, self.is_captured)
        self.has_open = has_open
        self.sent = {}  # on this connection; None for a withdrawal
        if has_open:
            self.end.send(self.sender.open_message())
            far_end.send(self.receiver.open_message() + bgp.keepalive())
            self.end.send(bgp.keepalive())

    def offer(self, nlri):
        route = nlri not in self.blocked and self.sender.offer(nlri)
        return route if route and self.only_for in (None, route[0].headend) else None

    def pass_on(self, nlris):
        changes = {nlri: self.offer(nlri) for nlri in sorted(nlris) if self.offer(nlri) != self.sent.get(nlri)}
        if not changes:
            return
        updates, faults = zip(*(update_for(*change) for change in changes.items()))
        self.end.send(b"".join(updates), fault=max(faults))
        self.sent.update(changes)
        for nlri, route in changes.items():
            if route:
                self.held[nlri] = Copy(*route, self.sender.id, self.addresses[0])
            else:
                self.held.pop(nlri, None)
        self.receiver.changed(changes)

    def toggle_export(self, nlris):
        self.blocked ^= set(nlris)
        self.pass_on(nlris)

    def garble(self, nlris):
        """A malformed update counts as a withdrawal (RFC 9830 section 5)."""
        garbled = [nlri for nlri in nlris if self.sent.get(nlri)]
        for nlri in garbled:
            path, attributes = self.sent[nlri]
            self.end.send(routes.announce(encoded(nlri), attributes, path.headend, EMPTY_PREFERENCE))
            self.sent[nlri] = None
        self.drop(garbled)

    def drop(self, nlris):
        for nlri in nlris:
            del self.held[nlri]
        self.receiver.changed(nlris)

    def drop_stale(self):
        self.drop([nlri for nlri, copy in self.held.items() if copy.is_stale])

    def _note_end(self):
        self.ended_plain |= {(nlri.policy, copy.path.headend) for nlri, copy in self.held.items()
                             if not copy.path.options}

    def cease(self):
        self._note_end()
        self.end.send(bgp.cease(), FIN_ACK)
        self.drop(list(self.held))
        self.connect()

    def restart(self):
        """What is stale already goes at a second restart (RFC 4724 section 4.2)."""
        if self.has_open:
            self._note_end()
            self.end.send(b"", FIN_ACK)
            self.drop_stale()
            self.held = {nlri: copy._replace(is_stale=True) for nlri, copy in self.held.items()}
            if self.sender.is_external:
                self.drop_stale()
            self.connect()

    def end_rib(self):
        self.pass_on(self.sender.known())
        self.end.send(bgp.end_of_rib(1) + bgp.end_of_rib(2))
        self.drop_stale()
