"""Tariffs as data, and the one pricing function.

Charges, demand, time of use, minimums, fees and taxes.
"""
