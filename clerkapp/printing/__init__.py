"""Plain records to PDF."""
