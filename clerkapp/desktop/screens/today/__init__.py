"""Today.

Where the month stands, and what to do next.
"""
