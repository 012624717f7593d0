"""E-mail.

Who takes it, what goes in the outbox, and sending.
"""
