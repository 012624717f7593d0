"""Posting, and all that follows from a posting.

Late fees, adjustments, reversals, what is owed or overdue, and service orders.
"""
