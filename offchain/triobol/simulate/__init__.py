"""Best-response dynamics: computed exactly, sampled, and swept over grids."""

from triobol.simulate.engines import simulate
from triobol.simulate.results import Engine, Simulation

__all__ = ["Engine", "Simulation", "simulate"]
