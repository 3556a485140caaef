"""From a request to a verified table, or to the reason why there is none."""

from collections.abc import Callable, Iterable, Iterator
from enum import Enum, auto
from functools import partial

from triobol.design.constraints import NO_CONSTRAINTS
from triobol.design.in_play import PriorTrial, keeps_up
from triobol.design.level_program import design_levels
from triobol.design.plain_table import PlainTable
from triobol.design.request import Method, Request
from triobol.design.scenarios import LEADS
from triobol.design.solver import UndecidedError
from triobol.design.table_program import TableProgram
from triobol.design.verification import faults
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
    if not request.guards_prior:
        return _for_even_docket(request, is_enough)
    even = _for_even_docket(request.on_even_docket)
    if not isinstance(even, Table):
        return even
    drafts = list(_drafts_for_prior(request, even))
    tables = [each for each in drafts if isinstance(each, Table)]
    if not tables:
        return _first_that_holds(drafts)
    trial = PriorTrial(request, even, tables)
    return _first_that_holds(tables, lambda table: trial.passes(table) and is_enough(table))


def draft(request: Request) -> Table | Obstacle:
    """As `attempt`, without the sampled play that judges a table under a prior: for searches."""
    even = _for_even_docket(request.on_even_docket if request.guards_prior else request)
    if request.guards_prior and isinstance(even, Table):
        return _first_that_holds(_drafts_for_prior(request, even))
    return even


def _for_even_docket(
    request: Request, is_enough: Callable[[Table], bool] = lambda table: True
) -> Table | Obstacle:
    if (obstacle := inherent_obstacle(request)) is not None:
        return obstacle
    plain = PlainTable.of(request)
    if not plain.tips_below(request.constraints.max_tipping_point):
        return Obstacle.INFEASIBLE
    programs: Iterable[Callable[[], Table | None]]
    if request.jury.choices == 2:
        programs = (TableProgram(request, plain, each).solve for each in _firmness(request))
    elif request.constraints.budget_balance:
        return Obstacle.INFEASIBLE
    else:
        programs = [partial(design_levels, request, plain, LEADS[0], by_choice=False)]
    return _first_that_holds(
        _verified(request, programs),
        lambda table: keeps_up(table, request, plain) and is_enough(table),
    )


def _drafts_for_prior(request: Request, even: Table) -> Iterator[Table | Obstacle]:
    """The even docket's table comes first, as it suits any question. Then one for each choice."""
    plain = PlainTable.of(request)
    same = even.with_entries(even.entries, details=request.describe())
    if not any(faults(same, request, plain)):
        yield same
    without = {"on_even_docket": {"fee": request.fee_of(even), "deposit": even.deposit}}
    programs = (partial(design_levels, request, plain, lead, by_choice=True) for lead in LEADS)
    for each in _verified(request, programs):
        if isinstance(each, Table):
            yield each.with_entries(each.entries, details={**each.details, **without})
        else:
            yield each


def _verified(
    request: Request, programs: Iterable[Callable[[], Table | None]]
) -> Iterator[Table | Obstacle]:
    """Each program is stricter than the one before, so the first without a table is the last."""
    for solve in programs:
        try:
            table = solve()
        except UndecidedError:
            yield Obstacle.UNVERIFIED
            continue
        if table is None:
            return
        yield Obstacle.UNVERIFIED if any(faults(table, request, PlainTable.of(request))) else table


def _first_that_holds(
    drafts: Iterable[Table | Obstacle], holds_up: Callable[[Table], bool] = lambda table: True
) -> Table | Obstacle:
    obstacle = Obstacle.INFEASIBLE
    for each in drafts:
        if isinstance(each, Table) and holds_up(each):
            return each
        obstacle = each if isinstance(each, Obstacle) else Obstacle.FAILS_IN_PLAY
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
