"""Tariffs.

The list, the editor, riders and taxes, and comparing an account's rates.
"""
