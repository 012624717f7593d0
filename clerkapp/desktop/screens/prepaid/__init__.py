"""Prepaid.

The daily run, who runs out next, and orders to meters.
"""
