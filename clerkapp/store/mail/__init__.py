"""E-mail.

Members' choices, and the outbox.
"""
