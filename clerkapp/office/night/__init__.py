"""The night's work.

What runs with nobody at the desk, and scheduling it.
"""
