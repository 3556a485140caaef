"""Fitting the model to recorded votes."""
