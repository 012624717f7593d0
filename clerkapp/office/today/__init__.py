"""What Today shows.

The next step of each cycle, and the work that is waiting.
"""
