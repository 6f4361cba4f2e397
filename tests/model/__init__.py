"""A model of headends and of what signals to them. It follows the RFCs, and shares no code with the plugin.

    wire.py       TCP connections, each of which a capture has or lacks
    selection.py  how BGP chooses a route, and a headend a candidate path
    speakers.py   BGP sessions, controllers and route reflectors
    pcc.py        a headend's LSPs, and its PCEP sessions
    headend.py    what a headend has, and its reports of that
    site.py       a small network, and its history as a seed chooses it
    observer.py   what may be concluded from the captured sessions
"""
