"""Games that bot jurors play on a chain."""

__all__: list[str] = []
