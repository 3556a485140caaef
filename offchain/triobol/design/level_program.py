"""The linear program for a table of more than two choices, or for a table for each choice.

Such a table has up to 32,032 entries, and most belong to tallies that never occur. So it is built
from a few *shapes* for each choice, whose heights are the variables: a level, a step up at the
majority line, and a dip at unanimity if the constraints need one. A balanced budget has shapes of
its own. No such table holds a jackpot, and the program is as small for 1,001 jurors as for 3.

The variables are those heights, then the highest entry and the lowest.
All are measured from the juror's gas cost, in units of the plain table's spread.

The rows are linear once the others' play is known. It is known at the target for like jurors. For
unlike ones, and at the ends of a range, it depends on the table, so the program is solved again
with the play that its last table brings about, until the two agree. The ways to overrule a signal
are too many to list, so each pass also adds a row against the best of them.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from triobol.design.plain_table import PlainTable
from triobol.design.request import Method, Request
from triobol.design.scenarios import Scenario, scenarios
from triobol.design.solver import HEADROOM, NOISE, SPREAD_PRICE, LinearProgram, minimise
from triobol.game.arrays import Floats, floats
from triobol.game.mixed_equilibria import settle_near
from triobol.game.table import Table
from triobol.game.unread import Overruling, best_overruling

_BOUND = 100.0
_MOST_PASSES = 40
_SAME_PLAY = 1e-10
# The curve's slope is measured over this share of the way to the ceiling.
_NUDGE = 1e-3
# The curve must fall through the target at least this share as steeply as the plain table's.
_LEAST_PULL = 0.1
# What work must earn over a way of overruling signals, as a share of its lead over voting unread.
_LEAD_OVER_OVERRULING = 0.01
# Fee and deposit trade one for one. An unspent fee comes back, so the deposit counts for more.
_DEPOSIT_WEIGHT = 1.25


def design_levels(
    request: Request, plain: PlainTable, lead: float, *, by_choice: bool
) -> Table | None:
    """The best table, or None if these shapes make none. It is yet to be verified."""
    shapes, wanted = _Shapes(request, plain, by_choice), scenarios(request, plain, lead)
    table, incentives = None, [plain.at_target.incentives] * len(wanted)
    overrulings: list[list[Overruling]] = [[] for _ in wanted]
    for _ in range(_MOST_PASSES):
        program = _LevelProgram(request, plain, shapes, table)
        for scenario, others, known in zip(wanted, incentives, overrulings, strict=True):
            program.keep_jurors_working(scenario, others, known)
        if (table := program.solve()) is None:
            return None
        before, incentives = incentives, [plain.state(request.target, table).incentives]
        for scenario, others in zip(wanted[1:], before[1:], strict=True):
            if (settled := settle_near(table, scenario.jury, others)) is None:
                return None
            incentives.append(settled.incentives)
        is_done = np.allclose(before, incentives, rtol=_SAME_PLAY, atol=0)
        for scenario, others, known in zip(wanted, incentives, overrulings, strict=True):
            if found := best_overruling(table, scenario.jury, scenario.jury.respond(others)[1]):
                known.append(found)
                is_done = False
        if is_done:
            break
    return table


class _Shapes:
    """`entries` is [shape, choice, place]. Levels come first, and alone may be negative."""

    def __init__(self, request: Request, plain: PlainTable, by_choice: bool) -> None:
        jurors, wanted = request.jurors, request.constraints
        self._owners = np.eye(request.jury.choices) if by_choice else None
        counts = np.arange(1, jurors + 1)
        flat, none = np.ones(jurors), np.zeros(jurors)
        if wanted.budget_balance:
            # What the minority loses, the majority shares.
            shared = 1 - counts / jurors
            levels = [self._for_each(flat, flat)[0]]
            steps = self._for_each(shared * (2 * counts > jurors), -shared * (2 * counts < jurors))
        else:
            levels, steps = self._for_each(flat, none), self._for_each(plain.shape.payments, none)
        dips = []
        if wanted.no_blind_gain and not wanted.budget_balance:
            # A lone dissenter loses as much again, so that joining the rest pays as before.
            dips = self._for_each(-floats(counts == jurors), -floats(counts == 1))
        self.entries = floats([*levels, *steps, *dips])
        self.is_level = np.arange(len(self.entries)) < len(levels)
        self.is_dip = np.arange(len(self.entries)) >= len(levels) + len(steps)

    def _for_each(self, own: Floats, others: Floats) -> list[Floats]:
        """For each choice, a shape that adds `own` to its payments and `others` to the rest."""
        if self._owners is None:
            return [(own + others)[np.newaxis]]
        return [np.outer(owner, own) + np.outer(1 - owner, others) for owner in self._owners]

    def at(self, places: slice) -> Floats:
        """The distinct entries at these places, each as a row of weights on the heights."""
        entries = self.entries[..., places]
        changes = np.append(True, (np.diff(entries) != 0).any(axis=(0, 1)))
        return floats(np.unique(entries[..., changes].reshape(len(entries), -1).T, axis=0))


class _LevelProgram:
    def __init__(
        self, request: Request, plain: PlainTable, shapes: _Shapes, last: Table | None
    ) -> None:
        self._request, self._plain, self._shapes, self._last = request, plain, shapes, last
        self._constraints, self._jury = request.constraints, request.jury
        self._count = len(shapes.entries)
        self._entries = np.broadcast_to(
            shapes.entries, (self._count, self._jury.choices, request.jurors)
        )
        self._rows: list[tuple[Floats, Floats, bool]] = []
        self._target = plain.state(request.target, last)
        self._hold_target()
        self._measure_entries()

    def keep_jurors_working(
        self, scenario: Scenario, incentives: Floats, overrulings: list[Overruling]
    ) -> None:
        """While the others answer these incentives, work pays, and beats every way round it."""
        jury, spread = scenario.jury, self._plain.spread
        own_efforts, own_accuracies = jury.respond(incentives)
        prospects = jury.prospects(own_accuracies)
        own_pay = self._weighed(prospects.pay_weights(jury, own_accuracies))
        for way in overrulings:
            paid = floats([way.pay(rows, jury, prospects) for rows in self._entries])
            saved = own_efforts - way.effort + _LEAD_OVER_OVERRULING * scenario.leads
            self._add(paid - own_pay[way.group], -saved[way.group] / spread)
        # One effort for all priors, so that what holds at the ends of a range holds between them.
        efforts, accuracies = jury.respond(self._target.incentives)
        pay = self._weighed(prospects.pay_weights(jury, accuracies))
        self._add(-pay, -efforts / spread)
        if self._constraints.no_blind_gain:
            for unanimous in self._shapes.at(slice(-1, None)):
                self._add(unanimous - pay, -efforts / spread)
        if self._request.guards_prior:
            unread = np.einsum("glk,slk->lgs", prospects.unread_weights(jury), self._entries)
            for each in unread:
                self._add(each - pay, -(efforts + scenario.leads) / spread)
            if jury.choices > 2:
                gains = [prospects.overruling_gains(jury, accuracies, x) for x in self._entries]
                self._add(floats(gains)[:, efforts > 0].reshape(self._count, -1).T, 0)

    def solve(self) -> Table | None:
        rows, limits, exact = zip(*self._rows, strict=True)
        # A rare choice needs a step in inverse proportion to its share.
        bound = _BOUND / (self._jury.choices * min(self._jury.shares))
        lower = np.append(-bound * self._shapes.is_level, [-bound, -bound])
        upper = np.full(len(lower), bound)
        if (cap := self._constraints.max_fee) is not None:
            upper[-2] = min(bound, self._scaled(cap / self._request.jurors) - HEADROOM)
        lower[-1] = max(-bound, self._scaled(self._constraints.lowest_payment))
        program = LinearProgram(
            sparse.csr_array(np.vstack(rows)),
            np.concatenate(limits),
            np.repeat(exact, [len(each) for each in limits]),
            lower,
            upper,
        )
        point = minimise(program, self._objectives())
        return None if point is None else self._polished(point[: self._count])

    def _hold_target(self) -> None:
        request, plain = self._request, self._plain
        at_target = self._curve(request.target, self._last)
        self._add(at_target, request.margin, exact=True)
        if request.method == Method.STABLE:
            higher = plain.toward_ceiling(_NUDGE)
            slope = (self._curve(higher) - self._curve(request.target)) / _NUDGE
            plain_slope = (plain.spread / plain.state(higher).spread - 1) / _NUDGE
            self._add(slope, _LEAST_PULL * plain_slope)
        highest = self._constraints.max_tipping_point
        if highest is not None and highest < request.target and request.method == Method.STABLE:
            self._add(-self._curve(highest, self._last), -1 - HEADROOM)

    def _curve(self, accuracy: float, table: Table | None = None) -> Floats:
        """The equilibrium curve at this accuracy, as one row."""
        jury, state = self._jury, self._plain.state(accuracy, table)
        paid = self._weighed(jury.prospects(state.plain_accuracies).incentive_weights(jury))
        return self._over_seats(paid) * self._plain.spread / jury.mean(state.incentives)

    def _measure_entries(self) -> None:
        entries = self._shapes.at(slice(None))
        self._add(entries, 0, extremes=(-1, 0))
        self._add(-entries, 0, extremes=(0, 1))
        if self._request.method == Method.STABLE:
            majorities = self._shapes.at(slice(self._request.jurors // 2, None))
            self._add(-majorities, -self._scaled(0.0))

    def _objectives(self) -> list[Floats]:
        """Pay and spread, and then the lowest steps."""
        jury, accuracies = self._jury, self._target.plain_accuracies
        pay = self._weighed(jury.prospects(accuracies).pay_weights(jury, accuracies))
        return [
            np.append(
                self._over_seats(pay) / SPREAD_PRICE + self._shapes.is_dip, [1, -_DEPOSIT_WEIGHT]
            ),
            np.append(floats(~self._shapes.is_level), [0, 0]),
        ]

    def _polished(self, heights: Floats) -> Table:
        """The table in units of effort, with the solver's last digits made exact."""
        request, spread = self._request, self._plain.spread
        heights = np.where(np.abs(heights) < NOISE, 0.0, heights)
        rises = (heights[:, np.newaxis, np.newaxis] * self._shapes.entries).sum(axis=0)
        entries = self._constraints.gas_cost + spread * rises
        entries = np.where(entries < request.floors + NOISE * spread, request.floors, entries)
        table = Table.from_entries(entries, request.name, request.describe())
        pay = self._jury.payments(table, self._target.plain_accuracies)
        shortfall = (self._target.efforts + self._constraints.gas_cost - pay).max()
        return table.with_entries(entries + max(shortfall, 0.0))

    def _weighed(self, weights: Floats) -> Floats:
        """From weights on the entries, [group, choice, place], to a row for each group."""
        return floats(np.tensordot(weights, self._entries, axes=((1, 2), (1, 2))))

    def _over_seats(self, by_group: Floats) -> Floats:
        return floats(self._jury.seats @ by_group / self._jury.jurors)

    def _scaled(self, amount: float) -> float:
        return (amount - self._constraints.gas_cost) / self._plain.spread

    def _add(
        self,
        rows: Floats,
        limits: ArrayLike,
        *,
        extremes: tuple[int, int] = (0, 0),
        exact: bool = False,
    ) -> None:
        """rows @ heights + extremes @ (highest, lowest) <= limits, or == limits."""
        rows = np.atleast_2d(rows)
        whole = np.hstack([rows, np.tile(extremes, (len(rows), 1))])
        self._rows.append((whole, np.broadcast_to(floats(limits), len(rows)), exact))
