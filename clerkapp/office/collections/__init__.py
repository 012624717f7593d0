"""Members who are behind.

Agreements, budget billing, protections, notices and cut-offs.
"""
