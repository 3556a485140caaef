"""What an audit takes as given."""

from dataclasses import dataclass

from triobol.game.population import Population


@dataclass(frozen=True)
class Assumptions:
    """Everything but the table on which the figures rest. Amounts are in units of effort."""

    population: Population
    target: float | None
    target_is_minimum: bool
    unit_wei: int | None
    gas_cost: float
    absence_penalty: float
    initial_effort: float
    rounds: int
    holder_seats: int
    gas_price_wei: int | None = None
    """The price from which `gas_cost` came, if it came from one."""
    gas_is_stated: bool = False
    """False if `gas_cost` is 0 only because no one said what it is."""
    population_flags: tuple[str, ...] = ()
    """What gives another command these jurors, if they came from a file."""
