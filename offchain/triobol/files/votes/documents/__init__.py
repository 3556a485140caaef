"""Votes in JSON, flattened into the rows that the same votes would have in a sheet."""
