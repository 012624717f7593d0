"""Statement groups."""
