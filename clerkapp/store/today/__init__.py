"""Counts for Today.

How far each cycle's month has got.
"""
