"""E-mail.

Who takes it, and what each message says.
"""
