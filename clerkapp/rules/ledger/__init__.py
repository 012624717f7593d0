"""Entries, and the replay of an account's history.

Late fees, plans, deposits, recoveries and what is owed all come from it.
"""
