"""A bill: its period, its charges and what its statement prints.

Also what differs when it is priced again.
"""
