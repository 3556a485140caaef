"""A client for a deployed court's disputes, jurors and keeper."""

__all__: list[str] = []
