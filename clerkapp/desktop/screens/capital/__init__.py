"""Capital credits.

The capital screen, its forms and previews, and a member's capital.
"""
