"""One request for a table, as every stage of a design reads it."""

from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property
from typing import Any

import numpy as np

from triobol.design.constraints import NO_CONSTRAINTS, Constraints
from triobol.design.short_decimals import targets_below
from triobol.files.populations import population_document
from triobol.game.arrays import Floats
from triobol.game.mixed_jury import Jury
from triobol.game.population import Population
from triobol.game.table import Table

# The paper's relaxed tables overshoot by 1.26 to 1.68 times; this fits its experiment best.
DEFAULT_MARGIN = 1.4
MAX_MARGIN = 100.0


class Method(StrEnum):
    STABLE = "stable"
    PAPER = "paper"
    PAPER_RELAXED = "paper-relaxed"


@dataclass(frozen=True)
class Request:
    """`margin` is the return on a unit of effort at the target: 1 makes it an equilibrium."""

    jurors: int
    target: float
    population: Population
    method: Method = Method.STABLE
    constraints: Constraints = NO_CONSTRAINTS
    margin: float = 1.0

    @cached_property
    def jury(self) -> Jury:
        """The jury at the dearest effort in the cost range, where the target is hardest to hold."""
        return Jury.of(self.population, self.jurors).costlier(self.constraints.cost_range[1])

    @property
    def guards_prior(self) -> bool:
        """Whether the table must stop jurors from voting unread. The paper's tables do not try."""
        may_lean = self.population.is_lopsided or self.constraints.prior_range is not None
        return may_lean and self.method == Method.STABLE

    @property
    def on_even_docket(self) -> "Request":
        constraints = replace(self.constraints, prior_range=None)
        return replace(self, population=self.population.with_prior(None), constraints=constraints)

    @property
    def floors(self) -> Floats:
        """The least that p(1)..p(n) may be."""
        floors = np.full(self.jurors, self.constraints.lowest_payment)
        if self.method == Method.STABLE:
            floors[self.jurors // 2 :] = 0.0
        return floors

    @property
    def targets(self) -> list[float]:
        """The targets that a search may try for this jury."""
        return targets_below(self.jury.accuracy_ceiling, self.jury.chance)

    @property
    def name(self) -> str:
        return f"{self.method} {self.target}"

    def fee_of(self, table: Table) -> float:
        return table.fee_for(self.jury.choices)

    def describe(self) -> dict[str, Any]:
        """What a table file records of its making."""
        details: dict[str, Any] = {"method": self.method.value, "target": self.target}
        if self.method == Method.PAPER_RELAXED:
            details["margin"] = self.margin
        details["constraints"] = self.constraints.describe()
        details |= self.population.describe_docket()
        first, *others = (each.effort_function for each in self.population.present_classes)
        model = self.population.model_of(first)
        if all(function == first for function in others):
            details["model"] = model.describe()
        if self.population != Population.of(model=model):
            details["population"] = population_document(self.population)
        return details
