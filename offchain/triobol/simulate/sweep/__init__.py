"""Simulations over a grid of parameters."""
