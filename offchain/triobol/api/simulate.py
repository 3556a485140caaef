"""Simulating jurors' best responses to a table."""

from triobol.simulate import Simulation
from triobol.simulate import simulate as simulate_table

__all__ = ["Simulation", "simulate_table"]
