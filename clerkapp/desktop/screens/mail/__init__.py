"""E-mail.

The outbox, its server and wording, and a member's choice.
"""
