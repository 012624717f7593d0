"""Taking money.

The counter, drawers, mail batches and the deposit list.
"""
