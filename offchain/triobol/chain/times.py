"""A block's timestamp, for a person."""

from datetime import UTC, datetime


def format_time(timestamp: int) -> str:
    return f"{datetime.fromtimestamp(timestamp, UTC):%Y-%m-%d %H:%M:%S} UTC"
