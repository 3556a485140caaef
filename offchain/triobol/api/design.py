"""Designing the cheapest table for a goal."""

from triobol.design import Constraints, design_for_verdicts
from triobol.design import design as design_table

__all__ = ["Constraints", "design_for_verdicts", "design_table"]
