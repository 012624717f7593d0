"""Queries of bank draft.

Enrollments, draft files and the bank's answers.
"""
