"""What `import triobol` offers. Every later release keeps it working, so it stays small."""

from triobol.audit import Report
from triobol.audit import audit as audit_table
from triobol.design import Constraints, design_for_verdicts
from triobol.design import design as design_table
from triobol.errors import ImpossibleError, InputError, TriobolError
from triobol.files.populations import read_population
from triobol.files.tables import read_table, write_table
from triobol.game.difficulty import Difficulty
from triobol.game.effort import Concave, Exponential, Hyperbolic
from triobol.game.model import Model
from triobol.game.population import JurorClass, Population
from triobol.game.table import Table
from triobol.simulate import Simulation
from triobol.simulate import simulate as simulate_table

__all__ = [
    "Concave",
    "Constraints",
    "Difficulty",
    "Exponential",
    "Hyperbolic",
    "ImpossibleError",
    "InputError",
    "JurorClass",
    "Model",
    "Population",
    "Report",
    "Simulation",
    "Table",
    "TriobolError",
    "audit_table",
    "design_for_verdicts",
    "design_table",
    "read_population",
    "read_table",
    "simulate_table",
    "write_table",
]
