"""Capital credits.

Bringing in, allocating, retiring, transferring and paying.
"""
