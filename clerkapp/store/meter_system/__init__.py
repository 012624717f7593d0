"""The meter system.

How far each order has got, and what each meter last said.
"""
