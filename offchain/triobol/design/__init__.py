"""Designing payment tables by linear programming."""

from triobol.design.conflicts import ConflictError
from triobol.design.constraints import Constraints
from triobol.design.for_target import design
from triobol.design.for_verdicts import design_for_verdicts
from triobol.design.request import Method

__all__ = ["ConflictError", "Constraints", "Method", "design", "design_for_verdicts"]
