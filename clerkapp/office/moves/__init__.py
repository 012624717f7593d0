"""Tenants moving out and in.

And reopening an account that was closed by mistake.
"""
