"""Members and their accounts.

An account's contact, location, profile and dated terms.
"""
