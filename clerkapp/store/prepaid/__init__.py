"""Queries of prepaid service.

Stints, their months as last priced, and the daily runs.
"""
