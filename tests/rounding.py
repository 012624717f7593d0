"""Rounding as the rules ask, apart from the program's own."""

from fractions import Fraction
from math import floor


def cents(exact):
    """Halves go away from zero."""
    return floor(abs(exact) + Fraction(1, 2)) * (1 if exact >= 0 else -1)
