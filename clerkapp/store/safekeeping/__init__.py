"""Keeping the books safe.

Logins, whole copies, and the proofs behind `check`.
"""
