"""Accounting months.

Which are closed, and the names that they were closed with.
"""
