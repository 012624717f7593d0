"""Members' own generation: the plans, the accounts on them, and what solar would save."""
