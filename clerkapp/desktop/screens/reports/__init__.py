"""Reports.

Any report for any month, and the journal's ledger accounts.
"""
