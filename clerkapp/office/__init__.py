"""One function per use case. Each is one transaction."""
