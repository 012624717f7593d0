"""The meter system.

Its web service, spoken to within limits.
"""
