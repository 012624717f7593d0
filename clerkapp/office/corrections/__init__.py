"""Decisions that reach into several subjects.

Accepting impossible use, and putting right an account that breaks a law.
"""
