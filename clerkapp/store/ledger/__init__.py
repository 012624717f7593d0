"""The append-only ledger.

With all that a replay loads or changes: plans, assessments and service orders.
"""
