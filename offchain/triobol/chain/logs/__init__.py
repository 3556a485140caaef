"""A contract's logs: searching nodes for them, and keeping what was found."""
