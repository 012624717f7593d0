"""Capital credits.

Shares of a margin, retirements, estates and checks.
"""
