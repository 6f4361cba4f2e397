"""Real traffic on a simulated route that knows what it lost.

A sender (senders.py) puts packets (packet.py) on the first link of a route (route.py). Routers (routers.py) drop,
split, join or change them on the way to each further link, and taps (taps.py) record them in the headers of their flow
(flows.py). Every packet remembers which of the sender's it is made of, so the truth is counted in those.
"""
