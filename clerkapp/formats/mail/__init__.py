"""E-mail.

Building a message, and handing it to an SMTP server.
"""
