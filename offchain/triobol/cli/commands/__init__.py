"""One module for each command: its arguments, then one call."""
