"""Live runs against real peers, in network namespaces of their own. tools/lab starts them."""
