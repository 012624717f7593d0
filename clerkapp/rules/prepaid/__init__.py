"""Prepaid service.

A day's charge is the price of the month so far, less what was charged.
"""
