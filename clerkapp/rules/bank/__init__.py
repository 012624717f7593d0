"""Bank draft.

Whose account is drawn on, and what the bank's answers mean.
"""
