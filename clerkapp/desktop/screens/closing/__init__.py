"""Month end.

The checklist, and Close.
"""
