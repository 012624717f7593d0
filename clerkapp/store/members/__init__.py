"""Queries of members and accounts.

With their terms, monthly fees, notes and the search box.
"""
