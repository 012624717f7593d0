"""Queries of tariffs.

Versions, rider values and municipal taxes.
"""
