"""From a PDF to paper.

This PC's printers and trays, drawing pages on one, and asking its spooler what it took.
"""
