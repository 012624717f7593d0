"""Importing files.

The import dialog, past imports, and a conversion from an old system.
"""
