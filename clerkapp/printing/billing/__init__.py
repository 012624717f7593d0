"""A member's statement.

Its first page and stub, and the body that may run long.
"""
