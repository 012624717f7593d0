"""Keeping the books safe.

Staff, backups, restoring, and proving that nothing is damaged.
"""
