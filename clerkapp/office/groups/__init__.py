"""Statement groups: accounts of one member that share a statement."""
