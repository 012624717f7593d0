"""The meter system.

Fetching its reads, sending it orders, and asking it for a meter's state.
"""
