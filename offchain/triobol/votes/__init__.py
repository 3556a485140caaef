"""Recorded votes: fitting the model to them, and replaying them under a payment rule."""
