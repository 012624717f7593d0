"""The bank's files.

NACHA debits and returns, and the sealing of bank account numbers.
"""
