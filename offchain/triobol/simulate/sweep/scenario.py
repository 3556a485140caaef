"""Everything that one simulation depends on, in a form that can be varied and sent to a worker."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from triobol.files.populations import population_document
from triobol.game.effort import Concave
from triobol.game.population import DEFAULT_INITIAL_EFFORT, DEFAULT_ROUNDS, Population
from triobol.game.table import Table


@dataclass(frozen=True)
class Recipe:
    """A table still to be made, by `make(**settings)`. The settings include `jurors`."""

    make: Callable[..., Table]
    settings: Mapping[str, Any]

    @property
    def jurors(self) -> int:
        return int(self.settings["jurors"])

    @property
    def model(self) -> Population | None:
        """The population that the table is designed for, if it is designed."""
        return self.settings.get("model")

    @property
    def choices(self) -> int | None:
        """As `Table.choices`. A design for a lopsided docket has a table for each choice."""
        return self.model.choices if self.model and self.model.is_lopsided else None


@dataclass(frozen=True)
class Scenario:
    """The arguments of `simulate`. Every payment of `source` is multiplied by `scale`."""

    source: Table | Recipe
    population: Population
    initial_effort: float = DEFAULT_INITIAL_EFFORT
    rounds: int = DEFAULT_ROUNDS
    pool: int | None = None
    scale: float = 1.0

    def table(self) -> Table:
        """Raises ImpossibleError for a design that no table meets."""
        source = self.source
        table = source.make(**source.settings) if isinstance(source, Recipe) else source
        return table if self.scale == 1 else table.with_entries(table.entries * self.scale)

    def describe(self, version: str) -> dict[str, Any]:
        """As release `version` would word it, so that an upgrade alone changes nothing."""
        source = self.source
        # A population's document cannot tell two functions of the user's own apart.
        own = [each for each in self.population.effort_functions if isinstance(each, Concave)]
        return {
            **vars(self),
            **({"effort_functions": own} if own else {}),
            "source": source.settings if isinstance(source, Recipe) else _payments(source),
            "population": population_document(self.population) | {"version": version},
        }


def _payments(table: Table) -> Any:
    return (table.payments if table.choices is None else table.entries).tolist()
