"""An account's page.

Its lists, and the menus that lead to every subject's forms.
"""
