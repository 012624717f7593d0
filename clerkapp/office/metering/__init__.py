"""Meters and their reads.

Keying, correcting, intervals, impossible use and exchanges.
"""
