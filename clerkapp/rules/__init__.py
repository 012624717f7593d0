"""The billing rules, as records and functions: no SQL, Qt, files or clock."""
