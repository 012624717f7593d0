"""Tariffs, riders and taxes.

Entering them, who qualifies, quotes and rate studies.
"""
