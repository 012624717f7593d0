"""When service must not be cut off.

Protections, weekends and holidays.
"""
