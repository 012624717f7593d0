"""Setting up.

The guide for a new office, and Settings.
"""
