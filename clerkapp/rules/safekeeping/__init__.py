"""Keeping the books safe.

Who may do what, and which backups to keep.
"""
