"""The old home of `read_logs`, until its users have moved to `triobol.chain.logs`."""

from triobol.chain.logs.reading import Topics, read_logs

__all__ = ["Topics", "read_logs"]
