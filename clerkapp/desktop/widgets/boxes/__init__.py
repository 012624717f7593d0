"""The boxes in which a clerk gives an account, a date, a month or a cycle, and the list of matches under one."""
