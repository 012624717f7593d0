"""Capital credits.

The capital ledger, and its checks.
"""
