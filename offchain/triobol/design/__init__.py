"""Designing payment tables by linear programming."""

from triobol.design.conflicts import ConflictError
from triobol.design.constraints import Constraints
from triobol.design.request import Method
from triobol.design.tables import design
from triobol.design.verdicts import design_for_verdicts

__all__ = ["ConflictError", "Constraints", "Method", "design", "design_for_verdicts"]
