"""Payments.

The counter, receipts and drawers.
"""
