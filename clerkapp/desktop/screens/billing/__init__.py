"""Billing.

Review, post and print; and a rebill, line by line.
"""
