"""Reports going out.

The journal, as QuickBooks takes it.
"""
