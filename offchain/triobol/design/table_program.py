"""The linear program for two choices (Theorem 7), with rows for stability and for each constraint.

Written on the payments alone, as in the paper, the program has binomial tails for coefficients and
no reason to keep a rare tally's payment small, and HiGHS returns nonsense. So the variables are

    p(1)..p(n), then the steps s(k) = p(k+1) - p(k), then the largest step,

all bounded, measured from the juror's gas cost and in units of the plain table's spread. An
expectation is written on the steps, where its coefficients are tail sums near 1 and the small
ones that the solver drops do not matter.

`firmness` is the share of the plain table's pull toward the target that the table must keep. At 1
it has the very same incentives, and only the pay common to both sides is left to choose.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from triobol.design.plain_table import PlainTable
from triobol.design.request import Method, Request
from triobol.design.solver import HEADROOM, NOISE, SPREAD_PRICE, LinearProgram, minimise
from triobol.game.arrays import Booleans, Floats, floats
from triobol.game.table import Table

_BOUND = 100.0
_PULL_POINTS = 16


class TableProgram:
    def __init__(self, request: Request, plain: PlainTable, firmness: float) -> None:
        self._request, self._plain = request, plain
        self._constraints, self._jurors = request.constraints, request.jurors
        variables = sparse.eye_array(2 * request.jurors, format="csr")
        self._payments = variables[: request.jurors]
        self._steps = variables[request.jurors : -1]
        self._largest_step = variables[-1:]
        self._floors = request.floors
        self._rows: list[tuple[sparse.csr_array, Floats, bool]] = []
        self._incentive = plain.at_target.incentive_weights
        self._pay = plain.at_target.pay_weights

        if firmness == 1:
            self._copy_incentives()
        else:
            self._hold_target()
            if request.method == Method.STABLE:
                self._pull_toward_target(firmness)
        if request.method != Method.STABLE:
            self._measure_largest_step()
        self._keep_jurors()
        self._keep_floors()
        if self._constraints.budget_balance or self._constraints.max_fee is not None:
            self._limit_outlays()

    def solve(self) -> Table | None:
        """The best table, or None if there is provably none. It is yet to be verified."""
        rows, limits, exact = zip(*self._rows, strict=True)
        lower = np.concatenate([self._scaled(self._floors), -_BOUND * self._may_fall, [0]])
        program = LinearProgram(
            sparse.csr_array(sparse.vstack(rows)),
            np.concatenate(limits),
            np.repeat(exact, [len(each) for each in limits]),
            np.maximum(lower, -_BOUND),
            np.full(len(lower), _BOUND),
        )
        point = minimise(program, self._objectives())
        return None if point is None else self._polished(point)

    @property
    def _may_fall(self) -> Booleans:
        """The steps that may go down: as few as the constraints need."""
        counts = np.arange(1, self._jurors)
        if self._constraints.budget_balance:
            return 2 * counts > self._jurors
        return np.isin(counts, [self._jurors - 1] if self._constraints.no_blind_gain else [])

    @property
    def _gain_steps(self) -> sparse.csr_array:
        """d(m+1) - d(m), up to the middle. The other half mirrors it."""
        return (self._steps + self._steps[::-1])[: self._jurors // 2]

    def _copy_incentives(self) -> None:
        wanted = np.diff(self._plain.shape.differences)[: self._jurors // 2]
        self._add(self._gain_steps, wanted, exact=True)

    def _hold_target(self) -> None:
        """Lemma 4's condition, and the equilibrium condition f'(e) Q = 1."""
        self._add(-self._gain_steps, 0)
        weights = self._incentive / (self._incentive @ self._plain.shape.payments)
        self._add(-self._expected(weights), -1, exact=self._request.method != Method.PAPER_RELAXED)

    def _pull_toward_target(self, firmness: float) -> None:
        """Keep the equilibrium curve above 1 short of the target, and below 1 past it."""
        (model,), (effort,) = self._request.jury.models, self._plain.at_target.efforts
        shares = np.arange(1, _PULL_POINTS) / _PULL_POINTS
        less = effort * shares[::-1]
        # Up to the effort that a far larger incentive would buy.
        most = model.effort_function.best_effort(_BOUND * self._plain.at_target.incentives)
        more = effort + (most - effort) * shares**2

        def curve(efforts: ArrayLike) -> tuple[sparse.csr_array, Floats]:
            weights = model.marginal_gain_weights(self._jurors, efforts) * self._plain.spread
            return self._expected(weights), weights @ self._plain.shape.payments

        rows, gains = curve(less)
        # Short of the plain table's peak the allowance stays as it is at the peak.
        allowance = (1 - firmness) * (np.maximum.accumulate(np.maximum(gains, 1)) - 1)
        self._add(-rows, allowance - gains + NOISE)
        rows, gains = curve(more)
        self._add(rows, gains + (1 - firmness) * np.abs(1 - gains) + NOISE)
        highest = self._constraints.max_tipping_point
        if highest is not None and highest < self._request.target:
            self._add(-curve([model.effort_for(highest)])[0], -1 - HEADROOM)

    def _measure_largest_step(self) -> None:
        steps = self._steps[~(self._may_fall | self._may_fall[::-1])]
        self._add(steps - self._largest_step[np.zeros(steps.shape[0], dtype=int)], 0)

    def _keep_jurors(self) -> None:
        """Work pays at least the gas, and at least what blind consensus pays, at every cost."""
        utilities = self._plain.utility_weights
        self._add(-self._expected(utilities), 0)
        if self._constraints.no_blind_gain:
            unanimity = np.arange(self._jurors) == self._jurors - 1
            self._add(self._expected(unanimity - utilities), 0)

    def _keep_floors(self) -> None:
        """p(1), which has its bound, is the least of all. A majority's least is at an end."""
        ends = [self._jurors // 2, self._jurors - 1]
        lowest = np.maximum(self._scaled(self._floors[ends]), -_BOUND)
        self._add(-self._expected(np.equal.outer(ends, np.arange(self._jurors))), -lowest)

    def _limit_outlays(self) -> None:
        jurors = self._jurors
        # Only these rows use p(2)..p(n), and tying them to the steps slows the solver.
        self._add(self._payments[1:] - self._payments[:-1] - self._steps, 0, exact=True)
        smaller = np.arange(jurors // 2 + 1)
        shares = (smaller / jurors)[:, np.newaxis]
        outlays = sparse.csr_array(
            self._payments[smaller - 1] * shares
            + self._payments[jurors - smaller - 1] * (1 - shares)
        )
        if self._constraints.budget_balance:
            self._add(outlays[1:] - outlays[np.zeros(jurors // 2, dtype=int)], 0, exact=True)
        if self._constraints.max_fee is not None:
            cap = self._scaled(self._constraints.max_fee / jurors) - HEADROOM
            self._add(outlays, np.clip(cap, -2 * _BOUND, 2 * _BOUND))

    def _objectives(self) -> list[Floats]:
        """Pay and spread, then a rule that picks one table among those they cannot tell apart."""
        jurors, counts = self._jurors, np.arange(1, self._jurors)
        seats = floats(self._request.jury.seats)
        pay = self._expected([seats @ self._pay / jurors]).toarray()[0]
        spread = self._on_steps(np.ones(jurors - 1))
        if self._request.method != Method.STABLE:
            # The small reward for spread carries the line on through tallies that never occur.
            shape = jurors * self._largest_step.toarray()[0] - SPREAD_PRICE * spread
        elif self._constraints.budget_balance:
            shape = spread
        else:
            shape = spread + self._on_steps(np.where(self._may_fall, -1.0, 2 * counts > jurors))
        return [pay / SPREAD_PRICE + shape, self._on_steps(np.abs(counts / jurors - 0.5))]

    def _polished(self, point: Floats) -> Table:
        """The table in units of effort, with the solver's last digits made exact."""
        request, target = self._request, self._plain.at_target
        steps = point[self._jurors : -1]
        rises = np.append(0.0, np.cumsum(np.where(np.abs(steps) < NOISE / len(steps), 0, steps)))
        paid = request.jury.mean(self._incentive @ rises)
        rises *= request.margin * request.jury.mean(target.incentives) / paid
        payments = self._constraints.gas_cost + self._plain.spread * point[0] + rises
        at_floor = payments < self._floors + NOISE * self._plain.spread
        payments = np.where(at_floor, self._floors, payments)
        shortfall = (target.efforts + self._constraints.gas_cost - self._pay @ payments).max()
        return Table(payments + max(shortfall, 0.0), request.name, request.describe())

    def _on_steps(self, prices: Floats) -> Floats:
        return np.concatenate([np.zeros(self._jurors), prices, [0.0]])

    def _scaled(self, amounts: ArrayLike) -> Floats:
        return floats((floats(amounts) - self._constraints.gas_cost) / self._plain.spread)

    def _expected(self, weights: ArrayLike) -> sparse.csr_array:
        """Rows of weights on the payments, rewritten on p(1) and the steps."""
        tails = np.cumsum(floats(weights)[:, ::-1], axis=1)[:, ::-1]
        tails[np.abs(tails) < NOISE] = 0.0
        return sparse.csr_array(
            sparse.csr_array(tails) @ sparse.vstack([self._payments[:1], self._steps])
        )

    def _add(self, rows: sparse.csr_array, limits: ArrayLike, *, exact: bool = False) -> None:
        """rows @ x <= limits, or == limits."""
        self._rows.append((rows, np.broadcast_to(floats(limits), rows.shape[:1]), exact))
