"""The record of imports.

What each added, whether it was undone, and saved mappings.
"""
