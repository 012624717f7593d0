"""One function per use case. Each is one transaction, and is safe to repeat."""
