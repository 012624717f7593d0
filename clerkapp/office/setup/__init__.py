"""A new cooperative.

Making or opening its database, and its way to the first bills.
"""
