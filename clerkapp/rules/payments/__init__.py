"""Receipts.

A sum of money taken, and the accounts that it was shared among.
"""
