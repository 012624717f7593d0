"""Queries of bills.

Runs, bills, lines, and the bills that wait for a rebill.
"""
