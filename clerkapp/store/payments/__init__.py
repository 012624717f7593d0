"""Queries of money taken.

Receipts, drawers and mail batches.
"""
