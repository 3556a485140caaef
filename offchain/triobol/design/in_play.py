"""Judging a table by its dynamics, since one can pass every check at rest and collapse in play."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from triobol.design.plain_table import PlainTable
from triobol.design.request import Request
from triobol.design.verification import AMOUNT_TOLERANCE
from triobol.game.arrays import floats
from triobol.game.population import Population
from triobol.game.standing import truth_gains
from triobol.game.table import Table
from triobol.simulate import Simulation, simulate
from triobol.simulate.engines import vote_weight
from triobol.simulate.results import BY_TRUTH

_INFORMED_SHARES = (0.6, 0.75)
# With more choices the misinformed cannot turn their mistakes round, and weigh far more.
_INFORMED_SHARES_OF_MANY = (0.75, 1.0)
_LAST_ROUNDS = 10
# On an exactly even docket, jurors who do not read scatter. Any lean at all gathers them.
_SLIGHT_LEAN = 1e-6
# Shares of right verdicts in the last round.
_COLLAPSED, _WORKING_COURT, _BEHIND_THE_BEST = 0.6, 0.75, 0.05
# A sample has about this many votes a round. A large jury varies less, and needs fewer runs.
_SAMPLED_VOTES = 30_000
_FEWEST_RUNS, _MOST_RUNS = 60, 600


@dataclass(frozen=True)
class _Allowance:
    """How far a table may fall behind its yardstick in repeated play."""

    effort_kept: float
    more_wrong: float
    """As a share of all verdicts, on top of a tenth of the yardstick's wrong ones."""

    def admits(self, ours: Simulation, theirs: Simulation) -> bool:
        """A sample is judged by its worst truth, and has to fall behind by more than its noise."""
        if ours.intervals:
            right, effort = ours.intervals[BY_TRUTH].high[-1].min(), ours.intervals["effort"].high
            usual_right = theirs.intervals[BY_TRUTH].low[-1].min()
            usual = theirs.intervals["effort"].low
        else:
            right, effort = ours.verdict_accuracy, ours.effort
            usual_right, usual = theirs.verdict_accuracy, theirs.effort
        kept = effort[-_LAST_ROUNDS:].sum() >= self.effort_kept * usual[-_LAST_ROUNDS:].sum()
        return bool(kept and np.all(1 - right <= 1.1 * (1 - usual_right) + self.more_wrong))


_CLOSE = _Allowance(effort_kept=0.9, more_wrong=0.002)
# A balanced budget must pay a tie the average, which halves the gain from breaking one.
_WITH_BALANCED_TIES = _Allowance(effort_kept=0.75, more_wrong=0.04)


def keeps_up(table: Table, request: Request, plain: PlainTable) -> bool:
    """Whether a table for an even docket does about as well as its plain table in repeated play."""
    ours, theirs = (truth_gains(each, request.jury) for each in (table, plain.table))
    if np.abs(ours - theirs).max() <= AMOUNT_TOLERANCE * plain.spread:
        return True
    balanced_ties = request.constraints.budget_balance and table.jurors % 2 == 0
    allowance = _WITH_BALANCED_TIES if balanced_ties else _CLOSE
    return all(
        allowance.admits(_play(table, jurors), _play(plain.table, jurors))
        for jurors in _populations(request)
    )


class PriorTrial:
    """Judges the rival tables for a lopsided docket in repeated play, each by its worst truth.

    A table must keep up with the best of them. And it must not collapse where the same jury holds
    on an almost even docket, under that docket's table. If that court fails too, the fault lies
    with the jury, and the audit warns of it.
    """

    def __init__(self, request: Request, even: Table, rivals: Sequence[Table]) -> None:
        self._worst = cache(_worst_truth)
        ends = request.constraints.prior_range or ()
        self._dockets = [
            docket
            for jurors in _populations(request)
            for docket in (jurors, *map(jurors.with_first_share, ends))
        ]
        # With payments for each choice, so that these jurors too keep the truths apart.
        self._even = Table.by_choice(even.rows(request.jury.choices))
        self._best = max(
            rivals, key=lambda table: sum(self._worst(table, each) for each in self._dockets)
        )

    def passes(self, table: Table) -> bool:
        return all(
            self._keeps_up(table, each) and not self._collapses(table, each)
            for each in self._dockets
        )

    def _keeps_up(self, table: Table, docket: Population) -> bool:
        best = self._worst(self._best, docket)
        return best < _COLLAPSED or self._worst(table, docket) >= best - _BEHIND_THE_BEST

    def _collapses(self, table: Table, docket: Population) -> bool:
        if self._worst(table, docket) >= _COLLAPSED:
            return False
        shares = docket.chance + _SLIGHT_LEAN * (floats(docket.shares) - docket.chance)
        return self._worst(self._even, docket.with_prior(shares.tolist())) >= _WORKING_COURT


def _worst_truth(table: Table, population: Population) -> float:
    return min(_play(table, population).final_by_truth)


def _populations(request: Request) -> list[Population]:
    first, *others = request.jury.models
    if not others:
        shares = _INFORMED_SHARES if first.choices == 2 else _INFORMED_SHARES_OF_MANY
        return [Population.of(share, first) for share in shares]
    dearest = request.population.costlier(request.constraints.cost_range[1])
    classes = (
        replace(each, absence=0.0, always_votes=None, bribe=None) for each in dearest.classes
    )
    return [replace(dearest, classes=tuple(classes))]


def _play(table: Table, population: Population) -> Simulation:
    # The paper's initial effort of 1, on the scale of these effort functions.
    start = max(
        float((each.ceiling - 0.5) / each.slope(0.0)) for each in population.effort_functions
    )
    if population.is_papers and not table.choices:
        return simulate(table, population, initial_effort=start)
    runs = _SAMPLED_VOTES // (table.jurors * vote_weight(population))
    runs = min(max(runs, _FEWEST_RUNS), _MOST_RUNS)
    return simulate(table, population, initial_effort=start, runs=runs)
