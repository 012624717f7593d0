"""Billing for a small electric cooperative. These modules are internal: see docs/architecture.md."""
