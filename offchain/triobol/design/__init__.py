"""Designing payment tables by linear programming."""

from triobol.design.constraints import Constraints
from triobol.design.tables import design

__all__ = ["Constraints", "design"]
