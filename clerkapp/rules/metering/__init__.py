"""From reads and intervals to kWh and kW.

With estimates, and what makes use odd or impossible.
"""
