"""Tariffs in and out.

Our TOML, the editor's forms, and OpenEI's records.
"""
