"""One request for a table, as every stage of a design reads it."""

from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from typing import Any

from triobol.design.constraints import NO_CONSTRAINTS, Constraints
from triobol.files.populations import population_document
from triobol.game.mixed_jury import Jury
from triobol.game.model import Model
from triobol.game.population import Population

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
    def name(self) -> str:
        return f"{self.method} {self.target}"

    def describe(self) -> dict[str, Any]:
        """What a table file records of its making."""
        details: dict[str, Any] = {"method": self.method.value, "target": self.target}
        if self.method == Method.PAPER_RELAXED:
            details["margin"] = self.margin
        details["constraints"] = self.constraints.describe()
        first, *others = (each.effort_function for each in self.population.present_classes)
        model = Model(first, self.population.difficulty)
        if all(function == first for function in others):
            details["model"] = model.describe()
        if self.population != Population.of(model=model):
            details["population"] = population_document(self.population)
        return details
