"""Reading recorded votes."""
