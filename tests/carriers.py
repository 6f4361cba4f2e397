"""One way to signal IFIT for each carrier, for tests that hold for both."""
from packets import bgp, pcep
from packets.options import Carrier

PORTS = {Carrier.BGP: bgp.PORT, Carrier.PCEP: pcep.PORT}


def signal(carrier, *options):
    return bgp.announce(bgp.ifit(*options)) if carrier is Carrier.BGP else pcep.update(1, 7, pcep.ifit(*options))


def send_alone(capture, port, message, **options):
    """On a connection of its own, so that no earlier message bears on it."""
    return capture.connect(port)[0].send(message, **options)


def on_port(port):
    return lambda capture, message: send_alone(capture, port, message)


def pcep_session(capture, pcc_offer=(pcep.capability(),), pce_offer=(pcep.capability(),), pcc="192.0.2.3"):
    """The PCE and the PCC, after their OPENs. An offer of None is an OPEN that was not captured."""
    client, server = capture.connect(pcep.PORT, pcc, "192.0.2.1")
    for peer, offer in ((client, pcc_offer), (server, pce_offer)):
        if offer is not None:
            peer.send(pcep.open_message(*offer))
    return server, client


def bgp_session(capture, client="192.0.2.1", server=bgp.HEADEND, restart_time=None):
    """The controller or reflector and the headend, once their session is established."""
    ends = capture.connect(bgp.PORT, client, server)
    for peer in ends:
        peer.send(bgp.open_message(peer.address, restart_time))
    for peer in ends:
        peer.send(bgp.keepalive())
    return ends


def states(tshark, capture, *arguments):
    """The first words of each State in ifit,policies."""
    return [row["State"].split(" (")[0] for row in tshark.table(capture, "ifit,policies", *arguments)]
