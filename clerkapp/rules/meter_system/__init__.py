"""The meter system.

The link to it, and what it reports.
"""
