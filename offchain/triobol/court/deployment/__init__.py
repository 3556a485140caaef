"""Putting a court on a chain, and recognising one that is there."""
