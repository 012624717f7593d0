"""An account over time.

The forms for moves, the final bill and meter exchanges.
"""
