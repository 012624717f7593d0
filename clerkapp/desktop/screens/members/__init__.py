"""Members.

The list of accounts, and the forms that add or edit one.
"""
