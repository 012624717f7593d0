"""The bill run, which starts in `bill_run`.

With its review, estimates, rebills and printed statements.
"""
