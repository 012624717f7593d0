"""A prepaid month's statement.

Its charges, and each day's use, cost and credit.
"""
