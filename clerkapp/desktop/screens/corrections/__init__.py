"""Decisions that reach into several subjects.

Accepting impossible use, and the accounts to put right.
"""
