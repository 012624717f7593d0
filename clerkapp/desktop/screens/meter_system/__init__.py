"""The meter system.

The link, the night's work, and asking a meter.
"""
