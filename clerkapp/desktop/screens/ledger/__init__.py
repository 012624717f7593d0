"""An account's money.

Late fees, and the forms for reversals, adjustments, write-offs and refunds.
"""
