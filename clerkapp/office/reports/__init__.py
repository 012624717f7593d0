"""Reports and exports.

Each report is a query and a description of its columns; `shape` says what one is made of.
"""
