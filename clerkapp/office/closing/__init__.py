"""Month end.

The check of the books, the checklist, and closing a month.
"""
