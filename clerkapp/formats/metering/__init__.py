"""Meter data coming in.

Intervals, from CSV or Green Button.
"""
