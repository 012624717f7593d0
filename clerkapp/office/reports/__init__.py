"""The reports. Each is a query and a description of its columns; `shape` says how, and `output` does the rest."""
