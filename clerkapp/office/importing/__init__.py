"""Taking files.

Rows, mappings, undoing an import, and a conversion from an old system.
"""
