"""Queries of meters and reads.

With interval data, registers, and an old system's use.
"""
