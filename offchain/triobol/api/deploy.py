"""Deploying a court."""

__all__: list[str] = []
