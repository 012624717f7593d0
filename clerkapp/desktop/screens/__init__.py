"""One module per screen, and the dialogs that belong to it."""
