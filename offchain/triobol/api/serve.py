"""Serving the juror's page."""

__all__: list[str] = []
