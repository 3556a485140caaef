"""The figures that the checks judge and the reports show. Each is worked out when first needed."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from triobol import formatting
from triobol.amounts import WEI_PER_ETHER
from triobol.audit.assumptions import Assumptions
from triobol.audit.attacks.bribes import Bribes, cheapest, price_bribes
from triobol.audit.attacks.multiple_seats import Holder, weigh_holders
from triobol.audit.attacks.voting_unread import (
    Temptation,
    highest_cost_with_work,
    lowest_accuracy_with_work,
)
from triobol.audit.settling import meeting_target, reached_from
from triobol.game.gas import juror_gas
from triobol.game.mixed_equilibria import (
    Branch,
    MixedEquilibrium,
    cost_margin,
    mixed_equilibria,
    profit_margin,
    trace_branch,
)
from triobol.game.mixed_jury import Jury
from triobol.game.table import Table
from triobol.game.unread import (
    GAIN_TOLERANCE,
    AcrossPriors,
    Options,
    Overruling,
    best_overruling,
    options,
)
from triobol.simulate import Simulation, simulate
from triobol.simulate.engines import DEFAULT_RUNS

# A loss or gain under this share of a juror's effort is rounding, not an incentive.
UTILITY_TOLERANCE = 1e-3
_FEWEST_RUNS = 200


@dataclass(frozen=True)
class Analysis:
    """A table under some assumptions."""

    table: Table
    assumptions: Assumptions

    @property
    def choices(self) -> int:
        return self.assumptions.population.choices

    @property
    def guess_accuracy(self) -> float:
        """How often a vote drawn by lot is right."""
        return 1 / self.choices

    @property
    def has_stray_jurors(self) -> bool:
        """Whether some are misinformed among over two choices, which the equilibria leave out."""
        population = self.assumptions.population
        seats = zip(population.classes, population.counts(self.table.jurors), strict=True)
        return self.choices > 2 and any(count and not each.informed for each, count in seats)

    @property
    def choices_differ(self) -> bool:
        """Whether some choice is right more often than another, or is paid otherwise."""
        return self.assumptions.population.is_lopsided or bool(self.table.choices)

    @property
    def has_mirrors(self) -> bool:
        """Whether a jury earns the same by turning every vote around (Lemma 3)."""
        return self.choices == 2 and not self.table.choices

    @cached_property
    def dynamics(self) -> Simulation:
        return self.played_from(self.assumptions.initial_effort)

    def played_from(self, initial_effort: float) -> Simulation:
        # Each run's last round hears a case of every truth, so more choices need fewer runs.
        runs = max(2 * DEFAULT_RUNS // self.choices, _FEWEST_RUNS)
        population, rounds = self.assumptions.population, self.assumptions.rounds
        return simulate(
            self.table, population, initial_effort=initial_effort, rounds=rounds, runs=runs
        )

    @cached_property
    def jury(self) -> Jury:
        return Jury.of(self.assumptions.population, self.table.jurors)

    @cached_property
    def curve(self) -> Branch:
        return trace_branch(self.table, self.jury)

    @cached_property
    def equilibria(self) -> tuple[MixedEquilibrium, ...]:
        """The states in which no juror gains by working more or less. She may by not reading."""
        return tuple(mixed_equilibria(self.table, self.jury, self.curve))

    @property
    def _aligned(self) -> list[MixedEquilibrium]:
        # An equilibrium in which some jurors work for the falsehood is listed, but never relied on.
        return [each for each in self.equilibria if each.is_aligned]

    @cached_property
    def at_target(self) -> MixedEquilibrium | None:
        return meeting_target(self._aligned, self.jury, self.assumptions)

    @cached_property
    def settled(self) -> MixedEquilibrium | None:
        """The stable equilibrium that is judged."""
        stable = [each for each in self._aligned if each.stable]
        if len(stable) < 2:
            return stable[0] if stable else None
        start = self.assumptions.target if self.at_target is None else self.at_target.accuracy
        start = start or float(np.nan_to_num(self.dynamics.vote_accuracy[0]))
        return reached_from(self._aligned, start)

    @cached_property
    def with_misinformed(self) -> MixedEquilibrium | None:
        """Where play settles once the misinformed are allowed for, if anyone then works."""
        if self.settled is None or not self.has_stray_jurors:
            return self.settled
        jury = Jury.with_misinformed(self.assumptions.population, self.table.jurors)
        found = [each for each in mixed_equilibria(self.table, jury) if each.is_aligned]
        return reached_from(found, self.settled.accuracy)

    @cached_property
    def _options(self) -> Options | None:
        if self.settled is None:
            return None
        return options(self.table, self.jury, self.settled.plain_accuracies)

    @property
    def temptation(self) -> Temptation | None:
        """What voting unread earns beside work, where play settles."""
        return None if self._options is None else Temptation.greatest(self._options)

    @property
    def blind_gain(self) -> float:
        """What the most tempted juror gains by voting unread, or 0."""
        return 0.0 if self._options is None else self._gain(self._options)

    def unread_gain_at(self, equilibrium: MixedEquilibrium) -> float:
        """The same for any of the `equilibria`, which is a true one only if this is 0."""
        if not self.choices_differ:
            return 0.0
        return self._gain(options(self.table, self.jury, equilibrium.plain_accuracies))

    def _gain(self, found: Options) -> float:
        # By the tolerance of `safe_prior`, so that the two never disagree.
        return found.gain if found.gain > GAIN_TOLERANCE * self.table.spread else 0.0

    def overruling_at(self, equilibrium: MixedEquilibrium) -> Overruling | None:
        """A vote that pays better than the choice that she finds, if there is one."""
        return best_overruling(self.table, self.jury, equilibrium.plain_accuracies)

    @cached_property
    def overruling(self) -> Overruling | None:
        """The same where play settles, unless jurors would not read the case at all."""
        return None if self.settled is None or self.blind_gain else self.overruling_at(self.settled)

    @property
    def mirrored(self) -> list[MixedEquilibrium]:
        """The equilibria whose mirror images are equilibria too."""
        found = self.equilibria if self.has_mirrors else ()
        return [each for each in found if not self.unread_gain_at(each)]

    @cached_property
    def across_priors(self) -> AcrossPriors:
        return AcrossPriors(self.table, self.jury, self.settled)

    @cached_property
    def safe_prior(self) -> tuple[float, float] | None:
        """The shares of choice 1 under which no juror gains by voting unread, if there are any."""
        return self.across_priors.safe_range()

    @cached_property
    def cost_margin(self) -> float | None:
        """How many times as dear effort can be before jurors stop working."""
        if self.settled is None:
            return None
        collapse = cost_margin(self.table, self.jury, self.curve, self.settled)
        if not self.choices_differ:
            return collapse
        edge = highest_cost_with_work(self.table, self.jury, self.curve, self.settled)
        return min(collapse, edge or collapse)

    @cached_property
    def profit_margin(self) -> float | None:
        """How many times as dear it can be before serving is a loss, up to `cost_margin`."""
        if self.settled is None or self.cost_margin is None:
            return None
        gas_cost = self.assumptions.gas_cost
        return profit_margin(self.table, self.jury, self.settled, self.cost_margin, gas_cost)

    @cached_property
    def tipping_point(self) -> float | None:
        """The accuracy of votes below which jurors work less and less, or stop reading."""
        aligned = self._aligned
        lowest = aligned[0].accuracy if aligned and not aligned[0].stable else None
        if self.settled is None or not self.choices_differ:
            return lowest
        if self.blind_gain:
            return None
        edge = lowest_accuracy_with_work(self.table, self.jury, self.settled)
        return max(filter(None, (edge, lowest)), default=None)

    @cached_property
    def bribes_by_choice(self) -> tuple[Bribes, ...]:
        unread = np.empty(0) if self._options is None else self._options.unread
        return price_bribes(self.table, self.assumptions.population, self.settled, unread)

    @property
    def bribes(self) -> Bribes:
        return cheapest(self.bribes_by_choice)

    @cached_property
    def holders(self) -> tuple[Holder, ...] | None:
        """None where the analysis does not hold: over two choices, or others who will not work."""
        assumed = self.assumptions
        if self.choices > 2 or self.blind_gain:
            return None
        if self.settled is None:
            return ()
        return weigh_holders(
            self.table,
            self.jury,
            assumed.population.shares,
            self.settled,
            assumed.holder_seats,
            assumed.absence_penalty,
        )

    @cached_property
    def idle_payment(self) -> float:
        """A seat's expected pay when all vote by lot: an equilibrium of any plain table."""
        guesses = np.full(len(self.jury.groups), 0.5)
        return self.jury.mean(self.jury.coin_payments(self.table, guesses))

    @property
    def expected_fee(self) -> float:
        """What the court expects to pay the jury where play settles, net of losses."""
        if self.blind_gain or (self.settled is None and self.choices_differ):
            # Play settles at no equilibrium that is listed, so only repeated play can say.
            return float(self.dynamics.cost[-1])
        seat = self.idle_payment if self.settled is None else self.settled.expected_payment
        return seat * self.table.jurors

    @property
    def dispute_fee(self) -> float:
        """What the court charges, so that it can pay the jury however it votes or refuses."""
        return self.table.fee_for(self.choices)

    @property
    def accuracy_ceiling(self) -> float:
        return self.jury.accuracy_ceiling

    @property
    def has_misleading_cases(self) -> bool:
        """Whether on some cases a false choice is likelier to be found than the true one."""
        return self.jury.difficulty.varies or self.dynamics.verdict_ceiling < 1

    @property
    def effort_survives_rounds(self) -> int:
        return self.rounds_of_effort(self.dynamics)

    def rounds_of_effort(self, play: Simulation) -> int:
        """The last round with at least half the settled effort, or of any effort worth the name."""
        usual = self.assumptions.initial_effort if self.settled is None else self.settled.effort
        return int(np.flatnonzero((play.effort >= usual / 2) & (play.effort > 0)).max(initial=0))

    @property
    def worst_served(self) -> tuple[int, float] | None:
        """The choice that wins fewest of its cases in the last round, and its share of them."""
        if not self.dynamics.labels_differ:
            return None
        place = int(np.nanargmin(self.dynamics.final_by_truth))
        return place + 1, self.dynamics.final_by_truth[place]

    @property
    def negligible(self) -> float:
        """The largest gain or loss that is put down to rounding."""
        return UTILITY_TOLERANCE * (self.settled.effort if self.settled else 0.0)

    @property
    def shortfall(self) -> float:
        """What the worst-off juror loses on a dispute where play settles, after effort and gas."""
        if self.assumptions.gas_price_wei is not None:
            return self.loss_with_gas(self.assumptions.gas_cost)
        loss = 0.0 if self.settled is None else self.assumptions.gas_cost - self.least_profit
        return loss if loss > self.negligible else 0.0

    @property
    def least_profit(self) -> float:
        """What the worst-off juror nets where play settles, before gas."""
        if self.settled is None:
            return self.idle_payment
        return min(play.utility for play in self.settled.plays)

    def loss_with_gas(self, gas_cost: float) -> float:
        """As `shortfall`, at another cost. Gas can be real and still be small beside effort."""
        loss = 0.0 if self.settled is None else gas_cost - self.least_profit
        rounding = min(self.negligible, max(self.negligible / 100, gas_cost / 10))
        return loss if loss > (rounding if gas_cost else self.negligible) else 0.0

    @property
    def loss_among_misinformed(self) -> float:
        """What even the best-off juror loses, after gas, once the misinformed are allowed for."""
        if not self.has_stray_jurors or self.with_misinformed is None:
            return 0.0
        loss = self.assumptions.gas_cost - max(play.utility for play in self.with_misinformed.plays)
        return loss if loss > self.negligible else 0.0

    @property
    def leaves_nothing_for_gas(self) -> bool:
        """Whether jurors only break even, and that only because their gas was left out."""
        unstated = self.settled is not None and not self.assumptions.gas_is_stated
        return unstated and abs(self.least_profit) <= self.negligible

    @property
    def break_even_gas_price_wei(self) -> int | None:
        """The highest price of gas at which serving is no loss, if the unit is known."""
        unit_wei = self.assumptions.unit_wei
        if unit_wei is None or self.settled is None:
            return None
        return max(0, round(self._denoised(self.least_profit) * unit_wei / juror_gas(self.choices)))

    @property
    def first_splitter(self) -> Holder | None:
        """The smallest holder who gains by splitting her votes."""
        return next(
            (each for each in self.holders or () if each.splitting_gain > self.negligible), None
        )

    @property
    def first_hider(self) -> Holder | None:
        """The smallest holder who gains in some tally by hiding votes."""
        gainers = (
            each for each in self.holders or () if each.largest_hiding_gain > self.negligible
        )
        return next(gainers, None)

    def amount(self, units: float) -> str:
        """An amount in words. What is only the rounding error of a sum is shown as 0."""
        return formatting.amount(self._denoised(units), self.assumptions.unit_wei)

    def worded(self, units: float) -> str:
        """As `amount`, for a sentence: it names its unit, whichever that is."""
        return self.amount(units) + ("" if self.assumptions.unit_wei else " units of effort")

    def bare_amount(self, units: float) -> str:
        """As `amount`, for a column whose heading names the `currency`."""
        return formatting.number(self._denoised(units) * self.currency[1])

    @property
    def currency(self) -> tuple[str, float]:
        """What amounts are shown in, and how much of it a unit of effort is."""
        unit_wei = self.assumptions.unit_wei
        return ("units of effort", 1.0) if unit_wei is None else ("ether", unit_wei / WEI_PER_ETHER)

    def _denoised(self, units: float) -> float:
        return units if abs(units) > self.negligible / 100 else 0.0
