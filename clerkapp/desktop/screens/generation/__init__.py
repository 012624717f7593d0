"""Members' own generation."""
