"""Bank draft.

The next file, the bank's answers, and enrolling.
"""
