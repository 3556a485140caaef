"""Compiling the contracts, and ready settings for `triobol deploy`."""
