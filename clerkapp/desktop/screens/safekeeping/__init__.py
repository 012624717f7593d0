"""Keeping the books safe.

Backups, staff and the audit trail.
"""
