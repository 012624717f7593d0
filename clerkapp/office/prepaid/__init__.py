"""Prepaid service.

Going on and off it, the daily run, orders to meters, notices and statements.
"""
