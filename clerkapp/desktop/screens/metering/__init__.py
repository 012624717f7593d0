"""Reads.

The reading sheet and the grid that reads are keyed into.
"""
