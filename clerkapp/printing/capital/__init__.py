"""Capital credits.

Checks and letters.
"""
