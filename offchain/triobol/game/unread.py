"""Working, against voting a label unread.

On a lopsided docket a juror who votes the common label without reading the case is right more often
than not, and spends nothing. She needs no one else to do the same, so this is not blind consensus.

With three or more choices there is a middle way. A signal for a rare choice can leave a common one
the better vote, and a juror who *overrules* that signal has less use for accuracy, so she works
less. With two choices, one who would overrule either signal has no reason to read at all.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq, minimize_scalar

from triobol.game.arrays import Floats, Integers, floats
from triobol.game.mixed_equilibria import MixedEquilibrium, mixed_equilibria, settle_near
from triobol.game.mixed_jury import Jury
from triobol.game.prospects import Prospects
from triobol.game.table import Table

# As a share of the table's spread: a smaller gain is rounding, and a tie goes to work.
GAIN_TOLERANCE = 1e-9
_SHARE_TOLERANCE = 1e-9
_SHARES_TRIED = np.linspace(0.05, 0.95, 19).tolist()
# Plain accuracies at which to look for the best vote on each signal, ever nearer to certainty.
_ACCURACIES_TRIED = 1 - np.exp(-np.linspace(0, 12, 97)) / 2


@dataclass(frozen=True)
class Options:
    """What a juror of each group nets, before gas, while the others play on."""

    work: Floats
    """[group]: her pay less her effort, at the effort that suits her best."""
    effort: Floats
    unread: Floats
    """[group, label]: her pay for voting the label without reading the case."""

    @property
    def gain(self) -> float:
        """The most that any juror gains by voting unread. Below 0, it is the margin of work."""
        return float((self.unread.max(axis=1) - self.work).max())

    @property
    def best_label(self) -> int:
        """The label, from 1, that brings that gain."""
        return int((self.unread - self.work[:, np.newaxis]).max(axis=0).argmax()) + 1


def options(table: Table, jury: Jury, plain_accuracies: ArrayLike) -> Options:
    """One juror's options, while the rest of the jury works to these accuracies."""
    return _options(table, jury, jury.prospects(plain_accuracies))


def _options(table: Table, jury: Jury, prospects: Prospects) -> Options:
    rows = table.rows(jury.choices)
    incentives = np.tensordot(prospects.incentive_weights(jury), rows)
    efforts, accuracies = jury.respond(incentives)
    pay = np.tensordot(prospects.pay_weights(jury, accuracies), rows)
    unread = (prospects.unread_weights(jury) * rows).sum(axis=-1)
    return Options(pay - efforts, efforts, unread)


@dataclass(frozen=True)
class Overruling:
    """A juror of `group` works to `plain_accuracy`, and casts `votes[s]` on signal s."""

    group: int
    effort: float
    plain_accuracy: float
    votes: Integers
    """Here the choices count from 0."""
    signal: int
    """The signal, from 1, on which overruling gains her most."""
    gain: float
    """What she nets by that, over her best effort with every signal followed."""

    @property
    def vote(self) -> int:
        """Her vote, from 1, on that signal."""
        return int(self.votes[self.signal - 1]) + 1

    def pay(self, rows: Floats, jury: Jury, prospects: Prospects) -> float:
        """Her pay under these payments for each choice."""
        accuracies = np.full(len(jury.groups), self.plain_accuracy)
        following = np.tensordot(prospects.pay_weights(jury, accuracies), rows)
        gains = prospects.overruling_gains(jury, accuracies, rows)
        return float((following + _chosen(gains, self.votes))[self.group])


def best_overruling(table: Table, jury: Jury, plain_accuracies: ArrayLike) -> Overruling | None:
    """The best way to overrule signals while the rest work to these accuracies, if any pays."""
    if jury.choices == 2:
        return None
    prospects, rows = jury.prospects(plain_accuracies), table.rows(jury.choices)
    idle, certain = (
        prospects.overruling_gains(jury, np.full(len(jury.groups), each), rows) for each in (0.5, 1)
    )
    slopes = 2 * (certain - idle)
    incentives = np.tensordot(prospects.incentive_weights(jury), rows)

    def best_play(votes: Integers) -> tuple[Floats, Floats, Floats]:
        changed = incentives + _chosen(slopes, votes)
        efforts, accuracies = jury.respond(changed)
        return efforts, accuracies, _chosen(idle, votes) + (accuracies - 0.5) * changed - efforts

    *_, following = best_play(np.arange(jury.choices))
    rules = [(idle + (each - 0.5) * slopes).argmax(axis=-1) for each in _ACCURACIES_TRIED]
    votes = max(
        np.unique(np.vstack(rules), axis=0), key=lambda each: (best_play(each)[2] - following).max()
    )
    efforts, accuracies, nets = best_play(votes)
    group = int((nets - following).argmax())
    if (gain := float((nets - following)[group])) <= GAIN_TOLERANCE * table.spread:
        return None
    signal = int((idle + (accuracies[group] - 0.5) * slopes)[group].max(axis=1).argmax()) + 1
    return Overruling(group, float(efforts[group]), float(accuracies[group]), votes, signal, gain)


def _chosen(gains: Floats, votes: Integers) -> Floats:
    """From [group, signal, vote], each group's total over the signals."""
    return floats(gains[:, np.arange(len(votes)), votes].sum(axis=1))


def safe_prior(
    table: Table, jury: Jury, settled: MixedEquilibrium | None = None
) -> tuple[float, float] | None:
    """The shares of choice 1 at which no one juror gains by voting unread, if there are any."""
    return AcrossPriors(table, jury, settled).safe_range()


class AcrossPriors:
    """A working equilibrium, followed as the share of choice 1 changes.

    The other choices keep their proportions. Under a table for each choice the prior moves the
    incentive, so play is settled afresh at each share. `settled` is the equilibrium to follow: by
    default the lowest stable one.
    """

    def __init__(self, table: Table, jury: Jury, settled: MixedEquilibrium | None = None) -> None:
        self._table, self._jury = table, jury
        self._tolerance = GAIN_TOLERANCE * table.spread
        self._start = jury.shares[0]
        settled = settled or _working(table, jury)
        if settled is None and table.choices:
            self._start = self._balanced_share()
            settled = _working(table, jury.with_first_share(self._start))
        self._known = {} if settled is None else {self._start: settled}
        self._prospects = None if settled is None else jury.prospects(settled.plain_accuracies)

    def options(self, share: float) -> Options | None:
        """A juror's options at this share, or None if work is no stable equilibrium there."""
        if self._prospects is None:
            return None
        jury = self._jury.with_first_share(min(max(share, _SHARE_TOLERANCE), 1 - _SHARE_TOLERANCE))
        if not self._table.choices:
            return _options(self._table, jury, self._prospects)
        nearest = self._known[min(self._known, key=lambda known: abs(known - share))]
        settled = self._known.get(share) or settle_near(self._table, jury, nearest.incentives)
        if settled is None:
            return None
        self._known[share] = settled
        return options(self._table, jury, settled.plain_accuracies)

    def safe_range(self) -> tuple[float, float] | None:
        inside = next((share for share in self._likely_safe() if self._excess(share) <= 0), None)
        return None if inside is None else (self._edge(inside, 0.0), self._edge(inside, 1.0))

    def _excess(self, share: float) -> float:
        found = self.options(share)
        return self._table.spread + 1 if found is None else found.gain - self._tolerance

    def _edge(self, inside: float, end: float) -> float:
        if self._excess(end) <= 0:
            return end
        return float(brentq(self._excess, inside, end, xtol=_SHARE_TOLERANCE))

    def _likely_safe(self) -> Iterator[float]:
        if (prospects := self._prospects) is None:
            return
        yield self._start
        # With the others' play held still, the gain falls to one lowest point and rises again.
        yield minimize_scalar(
            lambda share: _options(self._table, self._jury.with_first_share(share), prospects).gain,
            bounds=(_SHARE_TOLERANCE, 1 - _SHARE_TOLERANCE),
            method="bounded",
        ).x.item()
        if self._table.choices:
            yield from sorted(_SHARES_TRIED, key=lambda share: abs(share - self._start))

    def _balanced_share(self) -> float:
        """The share of choice 1 for which a table seems made: rarer choices have taller steps."""
        weights = 1 / np.maximum(np.ptp(self._table.entries, axis=1), self._tolerance or 1.0)
        return min(float(weights[0]) / math.fsum(floats(weights)), 1 - _SHARE_TOLERANCE)


def _working(table: Table, jury: Jury) -> MixedEquilibrium | None:
    found = mixed_equilibria(table, jury)
    return next((each for each in found if each.stable and each.is_aligned), None)
