"""A random network with a little of everything that the plugin tells apart, and with some faults.

Every choice comes from the seed, and every number and address from a numbering. So one seed gives the same events
under any numbering. Nothing here knows what the plugin should say of them.
"""
import itertools
import random
import struct
from dataclasses import dataclass, replace
from typing import Optional

from packets import bgp, frames, headers, pcep, ping
from packets.capture import EPOCH_MICROSECONDS, Capture
from packets.fields import Sid, address
from packets.options import AltMark, Dex, Option, Trace, pcep_tlv

CONTROLLERS, ROUTERS, COLORS, ENDPOINTS, DISTINGUISHERS = 2, 3, 3, 4, 2
NAMESPACES, NODES, INTERFACES, LINKS = 3, 5, 2, 4
BGP_PATHS, LSPS_OF_A_ROUTER, UNSIGNALLED_PATHS, PINGS = 30, 8, 10, 16
PERIOD, PACKETS, PACKET_GAP = 1, 10, 0.5
TRAFFIC_BEGINS, CHANGES_BEGIN, END = 10, 10.5, 20  # in seconds
IDS_AND_TIMES = 0xB00000
IPV6_ETHERTYPE, IDLE_ETHERTYPE = 0x86DD, 0x88B5
MARKING_ONLY, ALL_METHODS = 0x0800, 0xF800  # in an IFIT Tail community


@dataclass
class Path:
    router: str
    source: str  # of its packets
    color: int
    endpoint: str
    name: str
    segments: list[Sid]
    psid: Optional[Sid]
    option: Optional[Option]

    @property
    def is_mpls(self):
        return isinstance(self.segments[0], int)


class Scenario:
    def __init__(self, seed, value, first_interface=0):
        """VALUE gives the value of a thing, from its kind and its index."""
        self.chance, self.value, self.capture = random.Random(seed), value, Capture()
        self.counters, self.paths, self.changes = {}, [], []
        self.links = [(first_interface + 1 + n % INTERFACES, self.mac(n + 1) + self.mac(n)) for n in range(LINKS)]
        self.keep_links_busy(at=0)
        self.signal_tails()
        self.signal_bgp()
        for router in range(ROUTERS):
            self.signal_pcep(router)
        self.send_pings()
        self.capture.now = CHANGES_BEGIN
        for peer, message in self.changes:
            peer.send(message)
        for frame in self.capture.frames:
            frame.interface = frame.interface or first_interface
        self.paths += [self.new_path(*self.any_policy()) for _ in range(UNSIGNALLED_PATHS)] + self.similar_flows()
        for path in self.paths:
            self.send_traffic(path)
        self.keep_links_busy(at=END)
        self.capture.frames.sort(key=lambda frame: frame.time)

    def sometimes(self, probability):
        return self.chance.random() < probability

    def one_of(self, kind, count):
        return self.value(kind, self.chance.randrange(count))

    def fresh(self, kind, owner=None):
        self.counters[kind, owner] = self.counters.get((kind, owner), -1) + 1
        return self.value(kind, self.counters[kind, owner])

    def mostly_fresh(self, kind):
        return self.one_of(kind, 3) if self.sometimes(0.1) else self.fresh(kind)

    def mac(self, index):
        return bytes.fromhex(self.value("mac", index).replace(":", ""))

    def any_policy(self):
        return [self.chance.randrange(count) for count in (ROUTERS, COLORS, ENDPOINTS)]

    def new_option(self):
        namespace = self.one_of("namespace", NAMESPACES)
        return self.chance.choice([
            lambda: AltMark(self.mostly_fresh("flow"), PERIOD), lambda: AltMark(self.mostly_fresh("flow"), PERIOD),
            lambda: Dex(namespace, flow_id=self.mostly_fresh("dex_flow")), lambda: Trace(namespace, IDS_AND_TIMES),
            lambda: None])()

    def new_path(self, router, color, endpoint):
        is_mpls = self.sometimes(0.4)
        segment, psid = ("label", "psid") if is_mpls else ("sid", "srv6_psid")
        return Path(self.value("router", router), self.value("source", router), self.value("color", color),
                    self.value("ipv6_endpoint" if endpoint == 0 else "endpoint", endpoint),
                    self.chance.choice(["gold", "silver", "bronze"]),
                    [self.value(segment, ENDPOINTS + self.chance.randrange(4)), self.value(segment, endpoint)],
                    self.mostly_fresh(psid) if self.sometimes(0.7) else None, self.new_option())

    def similar_flows(self):
        """Nobody signalled these. Each router sends the same few options to one destination."""
        path = Path("", "", 0, "", "", [self.value("sid", ENDPOINTS), self.value("sid", ENDPOINTS + 1)], None, None)
        namespaces = [self.value("namespace", NAMESPACES + n) for n in range(2)]
        options = [Dex(namespace, flow_id=flow_id) for flow_id in (self.fresh("dex_flow"), self.fresh("dex_flow"))
                   for namespace in namespaces]
        options += [Trace(namespace, IDS_AND_TIMES) for namespace in namespaces]
        options += [AltMark(self.fresh("flow"), PERIOD) for _ in range(2)]
        return [replace(path, source=self.value("source", router), option=option)
                for router in range(ROUTERS) for option in options]

    def connect_bgp(self, client, server):
        ends = self.capture.connect(bgp.PORT, client, server)
        for peer in ends:
            peer.send(bgp.open_message(peer.address) + bgp.keepalive())
        return ends[0]

    def signal_tails(self):
        for index in range(1, ENDPOINTS):
            endpoint = self.value("endpoint", index)
            self.connect_bgp(endpoint, self.value("controller", 0)).send(
                bgp.tail(endpoint, MARKING_ONLY if index == 2 else ALL_METHODS))

    def signal_bgp(self):
        sessions = {(controller, router): self.connect_bgp(self.value("controller", controller),
                                                           self.value("router", router))
                    for controller in range(CONTROLLERS) for router in range(ROUTERS)}
        routes = list(itertools.product(*map(range, (ROUTERS, COLORS, ENDPOINTS, DISTINGUISHERS))))
        for router, color, endpoint, distinguisher in self.chance.sample(routes, BGP_PATHS):
            path = self.new_path(router, color, endpoint)
            nlri = bgp.nlri(path.color, path.endpoint, self.value("distinguisher", distinguisher))
            psid = [bgp.path_segment(path.psid)] if path.psid else []
            announcement = bgp.announce(bgp.policy_name(path.name), bgp.segment_list(*psid, *path.segments),
                                        bgp.ifit(path.option) if path.option else b"", to=nlri,
                                        rank=self.chance.choice([100, 200]), headends=[path.router])
            for controller in self.chance.choice([[0], [1], [0, 1]]):
                sessions[controller, router].send(announcement)
                if self.sometimes(0.2):
                    self.changes.append((sessions[controller, router], bgp.withdraw(nlri)))
            self.paths.append(path)

    def signal_pcep(self, router):
        pcc, pce = self.capture.connect(pcep.PORT, self.value("router", router), self.one_of("controller", CONTROLLERS))
        for peer in (pcc, pce):
            peer.send(pcep.open_message(pcep.capability()) + pcep.keepalive())
        pcc.send(pcep.end_of_sync())
        answers = [self.signal_lsp(pce, self.new_path(router, *self.any_policy()[1:]), number)
                   for number in range(LSPS_OF_A_ROUTER)]
        for answer in answers:
            pcc.send(answer)

    def signal_lsp(self, pce, path, number):
        """Returns the PCC's first message about it, so that several requests can be open at once."""
        plsp_id = self.fresh("plsp_id", pce)
        srp_id = self.fresh("srp_id", pce) if self.sometimes(0.5) else 0  # 0 if the router made it by itself
        name = pcep.symbolic_name(f"{path.name}-{number}") if srp_id or self.sometimes(0.3) else b""
        psid = pcep.path_segment(path.psid) if path.psid else b""
        association = b"" if self.sometimes(0.4) else pcep.policy(
            path.color, path.endpoint, path.name, self.chance.choice([100, 200]),
            self.value("distinguisher", DISTINGUISHERS + number), headend=path.router)

        def message(kind, srp_id, option, lsp_id=plsp_id, **flags):
            return pcep.message(kind, pcep.srp(srp_id), pcep.lsp(lsp_id, name, psid, **flags), association,
                                pcep.ero(*path.segments), pcep.lspa(pcep.ifit(option) if option else b""))

        def refusal(srp_id):
            return pcep.message(pcep.ERROR, pcep.srp(srp_id), pcep.error(24, 1))

        self.paths.append(path)
        if srp_id:
            pce.send(message(pcep.INITIATE, srp_id, path.option, lsp_id=0))
            if self.sometimes(0.2):
                return refusal(srp_id)
        if self.sometimes(0.2):
            self.changes.append((pce.other, message(pcep.REPORT, 0, path.option, remove=True)))
        elif self.sometimes(0.5):
            update_id, wanted = self.fresh("srp_id", pce), self.new_option()
            answer = self.chance.choice([refusal(update_id), message(pcep.REPORT, update_id, wanted),
                                         message(pcep.REPORT, update_id, path.option)])
            self.changes += [(pce, message(pcep.UPDATE, update_id, wanted)), (pce.other, answer)]
        return message(pcep.REPORT, srp_id, path.option)

    def send_pings(self):
        """Routers use the same ports and sequence numbers, and all requests come before the first reply."""
        paths = [path for path in self.paths if path.is_mpls and path.psid and ":" not in path.endpoint]
        replies = []
        for port, sequence in itertools.product(range(2), range(PINGS // 2)):
            path = self.chance.choice(paths)
            color = self.one_of("color", COLORS) if self.sometimes(0.5) else path.color
            fec = pcep_tlv(1, ping.fec(color, headend=path.router, endpoint=path.endpoint))
            exchange = {"sender": path.router, "port": self.value("ping_port", port),
                        "sequence": self.value("ping_sequence", sequence)}
            self.capture.add(ping.request((*path.segments, path.psid), fec, **exchange))
            replies.append(ping.reply(3 if color == path.color else 10, responder=path.endpoint, **exchange))
        for reply in replies:
            self.capture.add(reply)

    def keep_links_busy(self, at):
        for interface, macs in self.links:
            self.capture.add(macs + struct.pack("!H46x", IDLE_ETHERTYPE), at=at, interface=interface)

    def send_traffic(self, path):
        links = [self.links[n] for n in sorted(self.chance.sample(range(LINKS), self.chance.choice([2, 3])))]
        nodes = [self.value("node", n) for n in self.chance.sample(range(NODES), len(links))]
        option = self.new_option() if self.sometimes(0.15) else path.option
        start, delay = TRAFFIC_BEGINS + self.chance.uniform(0, 0.4), self.chance.randint(1, 9) / 1000
        identity = self.chance.randbytes(8)
        for serial in range(PACKETS):
            sent, trace = round(start + serial * PACKET_GAP, 6), []
            datagram = struct.pack("!4H8sI", frames.PROBE_PORT, frames.PROBE_PORT, 20, 0, identity, serial)
            for hop, (interface, macs) in enumerate(links):
                at = sent + hop * delay
                trace.append(struct.pack("!3I", 64 - hop << 24 | nodes[hop],
                                         *divmod(EPOCH_MICROSECONDS + round(at * 1e6), 10**6)))
                packet = (labelled if path.is_mpls else routed)(path, option, serial, trace, datagram)
                self.capture.add(macs + packet, at=at, interface=interface)
                if self.sometimes(0.1):
                    break


def loss_flag(serial):
    return int(serial * PACKET_GAP / PERIOD) % 2


def ipv6_packet(source, destination, extensions, datagram, hop_limit=64):
    first, chain = headers.chain(extensions, frames.UDP_PROTOCOL)
    return struct.pack("!IHBB", 6 << 28, len(chain + datagram), first, hop_limit) + address(source) + address(
        destination) + chain + datagram


def labelled(path, option, serial, trace, datagram):
    """What follows the link's addresses. TRACE has an entry for each node so far."""
    hop = len(trace) - 1
    labels = [(label, 64 - hop) for label in [*path.segments[min(hop, 1):], path.psid] if label]
    if isinstance(option, AltMark):
        labels.append(headers.flow_id_group(option.flow, loss_flag(serial), timed=True))
    return struct.pack("!H", frames.MPLS_ETHERTYPE) + headers.label_stack(*labels) + ipv6_packet(
        path.source, frames.DESTINATION, (), datagram)


def routed(path, option, serial, trace, datagram):
    """The same in SRv6."""
    hop = len(trace) - 1
    segment = min(hop, 1)
    extensions = [headers.srh([path.psid, *path.segments] if path.psid else path.segments, left=1 - segment)]
    if isinstance(option, AltMark):
        extensions.insert(0, headers.hop_by_hop(headers.mark_option(option.flow, loss_flag(serial), timed=True)))
    elif isinstance(option, Dex):
        extensions.insert(0, headers.hop_by_hop(headers.ioam_dex(option.namespace, flow_id=option.flow_id,
                                                                 sequence=serial)))
    elif isinstance(option, Trace):
        extensions.insert(0, headers.hop_by_hop(headers.ioam_trace(option.namespace, IDS_AND_TIMES,
                                                                   nodes=3 - len(trace), filled=trace)))
    return struct.pack("!H", IPV6_ETHERTYPE) + ipv6_packet(path.source, path.segments[segment], extensions, datagram,
                                                           64 - hop)
