"""Looking an account up.

The search box, the list of accounts, and all that an account's page shows.
"""
