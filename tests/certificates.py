"""A certificate for a server on loopback, and the authority that signed it."""

import ssl

import trustme


def tls_for(name):
    authority, context = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert(name).configure_cert(context)
    return authority, context
