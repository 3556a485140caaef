"""Everything that talks to a chain. One client serves a real node and the in-process chain."""
