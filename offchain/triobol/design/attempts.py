"""From a request to a verified table, or to the reason why there is none."""

from collections.abc import Callable
from enum import Enum, auto

from triobol.design.constraints import NO_CONSTRAINTS
from triobol.design.plain_table import PlainTable
from triobol.design.request import Method, Request
from triobol.design.solver import UndecidedError
from triobol.design.table_program import TableProgram
from triobol.design.verification import faults, keeps_up
from triobol.game.table import Table

# The loosest gives the cheapest table. Each next one is tried if that table fails in play.
FIRMNESS = (0.5, 0.75, 0.9, 1.0)
# No double tells a target this near the ceiling from its neighbours well enough to design for it.
LEAST_ROOM = 1e-9


class Obstacle(Enum):
    LONE_JUROR = auto()
    CEILING = auto()
    UNSTABLE = auto()
    INFEASIBLE = auto()
    """The constraints exclude every table."""
    FAILS_IN_PLAY = auto()
    """They leave only tables that fall behind the plain table in repeated play."""
    UNVERIFIED = auto()
    """The solver gave neither a table that passes the checks nor a proof that there is none."""


def attempt(
    request: Request, is_enough: Callable[[Table], bool] = lambda table: True
) -> Table | Obstacle:
    """The cheapest table that meets the request, holds up in play, and `is_enough`."""
    if (obstacle := inherent_obstacle(request)) is not None:
        return obstacle
    plain = PlainTable.of(request)
    if not plain.tips_below(request.constraints.max_tipping_point):
        return Obstacle.INFEASIBLE
    obstacle = Obstacle.INFEASIBLE
    for firmness in _firmness(request):
        try:
            table = TableProgram(request, plain, firmness).solve()
        except UndecidedError:
            obstacle = Obstacle.UNVERIFIED
            continue
        if table is None:
            break  # A firmer table would meet this program's rows too.
        if any(faults(table, request, plain)):
            obstacle = Obstacle.UNVERIFIED
        elif keeps_up(table, request, plain) and is_enough(table):
            return table
        else:
            obstacle = Obstacle.FAILS_IN_PLAY
    return obstacle


def inherent_obstacle(request: Request) -> Obstacle | None:
    """What stops every table of this method, whatever the constraints. No solver is involved."""
    if request.jurors == 1:
        return Obstacle.LONE_JUROR
    if request.target > request.jury.accuracy_ceiling - LEAST_ROOM:
        return Obstacle.CEILING
    if request.method == Method.STABLE and not PlainTable.of(request).is_stable:
        return Obstacle.UNSTABLE
    return None


def _firmness(request: Request) -> tuple[float, ...]:
    if len(request.jury.groups) > 1:
        # Each group's effort depends on the table's shape, which is linear only if that is fixed.
        return (1.0,)
    if request.method == Method.STABLE:
        return FIRMNESS
    # The paper's program has no notion of stability, so under constraints it buys a jackpot.
    return (0.0,) if request.constraints == NO_CONSTRAINTS else (1.0,)
