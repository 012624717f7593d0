"""Members and their accounts.

Opening, editing, dated changes, fees and notes.
"""
