"""Sums over the ledger for the reports.

One description picks both a figure and the entries behind it.
"""
