"""Collections.

The cut-off list, and the forms for plans and protections.
"""
