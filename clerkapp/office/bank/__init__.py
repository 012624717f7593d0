"""Bank draft.

Enrolling, writing draft files, and the bank's answers.
"""
