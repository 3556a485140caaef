"""An audit's figures, with the labels that the terminal and the page both show."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from triobol.audit.analysis import Analysis
from triobol.audit.remedies import gwei
from triobol.formatting import accuracy, count, duration, ether, number, percent
from triobol.game.effort import EffortFunction
from triobol.game.gas import JUROR_GAS
from triobol.game.mixed_equilibria import MixedEquilibrium
from triobol.game.population import Feedback, JurorClass
from triobol.game.settlement import worst_loss_wei
from triobol.text import printable

if TYPE_CHECKING:
    from triobol.audit.court import DeployedCourt
    from triobol.audit.report import Report

SETTLES = "play settles"
EQUILIBRIUM_HEADINGS = ("", "stability", "votes right", "verdicts right", "effort", "pay", "profit")
HOLDER_HEADINGS = ("seats", "by splitting votes", "by hiding, on average", "by hiding, at most")
_RESPOND_TO = {
    Feedback.LAST: "the last round",
    Feedback.RANDOM: "one earlier round, picked at random",
    Feedback.AVERAGE: "all earlier rounds",
}


@dataclass(frozen=True)
class Row:
    """A figure, with one value for each table."""

    label: str
    values: tuple[str, ...]

    def lines(self, names: Sequence[str]) -> list[str]:
        """The value once if the tables share it, and otherwise each under its table's name."""
        if len(set(self.values)) == 1:
            return [self.values[0]]
        return [f"{name}: {value}" for name, value in zip(names, self.values, strict=True)]


def by_topic(reports: Iterable[Report]) -> dict[str, list[Row]]:
    """The figures by topic, without those that no table has."""
    topics = {"Play": _play, "Money": _money, "Attacks": _attacks}
    analyses = [report.analysis for report in reports]
    return {
        topic: _rows([of_table(analysis) for analysis in analyses])
        for topic, of_table in topics.items()
    }


def headlines(report: Report) -> list[Row]:
    """The four figures to see first."""
    analysis, dynamics = report.analysis, report.analysis.dynamics
    unit = ", in units of effort" if report.payments_wei is None else ""
    shown = {
        f"Verdicts right in round {dynamics.rounds:,}": percent(dynamics.final),
        f"Expected fee{unit}": analysis.amount(analysis.expected_fee),
        "Deposit (the most a juror can lose)": analysis.amount(report.table.deposit),
        "Bribe that tempts an honest majority": analysis.amount(
            analysis.bribes.tempting * analysis.bribes.seats
        ),
    }
    return _rows([shown])


def assumptions(reports: Iterable[Report]) -> list[Row]:
    return _rows([_assumptions(report.analysis) for report in reports])


def equilibrium_rows(analysis: Analysis) -> list[tuple[str, ...]]:
    """Under `EQUILIBRIUM_HEADINGS`, by falling accuracy, with the trivial and mirror ones."""
    rows = []
    for each in reversed(analysis.equilibria):
        rows.append(_equilibrium_row(analysis, each, _role(analysis, each), mirrored=False))
        for play in each.plays if len(each.plays) > 1 else ():
            who = f"{printable(play.group.name)}: {count(play.group.seats, 'seat')}"
            money = map(analysis.bare_amount, (play.effort, play.expected_payment, play.utility))
            rows.append((f"  {who}", "", accuracy(play.accuracy), "", *money))
    idle = map(analysis.bare_amount, (0.0, analysis.idle_payment, analysis.idle_payment))
    rows.append(("no effort", "stable", accuracy(0.5), percent(0.5), *idle))
    rows += [_equilibrium_row(analysis, each, "mirror image", True) for each in analysis.equilibria]
    return rows


def holder_rows(analysis: Analysis) -> list[tuple[str, ...]]:
    """Under `HOLDER_HEADINGS`."""
    return [
        (
            f"{each.seats}",
            *map(
                analysis.amount, (each.splitting_gain, each.hiding_gain, each.largest_hiding_gain)
            ),
        )
        for each in analysis.holders
    ]


def court_rows(court: DeployedCourt) -> list[Row]:
    penalty = court.settings.absence_penalty_wei
    source = "Triobol's block hashes" if court.randomness_is_ours else "not Triobol's code"
    facts = {
        "Address": f"{court.address} on chain {court.chain_id}",
        "Code": "matches this release's build",
        "Source of random numbers": f"{court.randomness}: {source}",
        "Jury at each hearing": ", ".join(f"{len(payments):,}" for payments in court.tables_wei)
        + " seats",
        **{f"Time to {name}": duration(seconds) for name, seconds in court.periods.items()},
        "Shortest time for evidence": duration(court.settings.evidence_period),
        "Time to wait for enough jurors": duration(court.settings.wait_period),
        "Penalty for not revealing": ether(penalty),
        "Deposit, with that penalty": ", ".join(
            ether(worst_loss_wei(payments) + penalty) for payments in court.tables_wei
        ),
    }
    return _rows([facts])


def _rows(columns: Sequence[Mapping[str, str | None]]) -> list[Row]:
    return [
        Row(label, tuple(column[label] or "-" for column in columns))
        for label in columns[0]
        if any(column[label] for column in columns)
    ]


def _play(analysis: Analysis) -> dict[str, str | None]:
    settled, dynamics, tipping = analysis.settled, analysis.dynamics, analysis.tipping_point
    survives, margin = analysis.effort_survives_rounds, analysis.cost_margin
    difficulty = analysis.jury.difficulty
    # Lemma 4 rules out the others only for jurors who are alike.
    all_listed = analysis.table.is_simple and len(analysis.jury.groups) == 1
    final = percent(dynamics.final)
    if interval := dynamics.intervals.get("final"):
        final += f" \N{PLUS-MINUS SIGN} {50 * float(interval.high - interval.low):.1f}"
    return {
        "Jurors": f"{analysis.table.jurors:,}",
        "Chance a vote is right at equilibrium": accuracy(settled.accuracy if settled else 0.5),
        "Verdicts right at equilibrium": percent(settled.verdict_accuracy if settled else 0.5),
        f"Verdicts right in round {dynamics.rounds:,}": final,
        "Most verdicts that any table gets right": percent(difficulty.verdict_ceiling)
        if difficulty.varies
        else None,
        "Jurors keep working for": ("all " if survives == dynamics.rounds else "")
        + count(survives, "round"),
        "Work fades if accuracy falls below": None if tipping is None else accuracy(tipping),
        "Jurors stop working if effort costs": None if margin is None else _margin(margin),
        "Serving is a loss if effort costs": _profit_margin(analysis),
        "Equilibria that are not listed": "none" if all_listed else "possible",
    }


def _profit_margin(analysis: Analysis) -> str | None:
    margin = analysis.profit_margin
    if margin is None:
        return None
    if analysis.shortfall:
        return "already a loss"
    return "work stops first" if 1 < margin == analysis.cost_margin else _margin(margin)


def _margin(factor: float) -> str:
    if factor == 1:
        return "any more"
    return f"{100 * (factor - 1):.3g}% more" if factor < 10 else f"{number(factor)} times as much"


def _money(analysis: Analysis) -> dict[str, str | None]:
    settled, table, price = analysis.settled, analysis.table, analysis.break_even_gas_price_wei
    return {
        "Deposit (the most a juror can lose)": analysis.amount(table.deposit),
        "Expected fee": analysis.amount(analysis.expected_fee),
        "Fee that covers any way the jury votes": analysis.amount(table.fee),
        "A juror's profit (pay less effort)": analysis.amount(
            settled.utility if settled else analysis.idle_payment
        ),
        "Highest gas price that this covers": None if price is None else gwei(price),
    }


def _attacks(analysis: Analysis) -> dict[str, str | None]:
    bribes, holders, amount = analysis.bribes, analysis.holders, analysis.amount
    splitter, hider = analysis.first_splitter, analysis.first_hider
    never = f"no, up to {holders[-1].seats} seats" if holders else None
    return {
        "Bribe that tempts an honest majority": amount(bribes.tempting * bribes.seats),
        "Bribe that wins over any majority": amount(bribes.certain * bribes.seats),
        "Bribe covering losses: budget needed": amount(bribes.p_plus_epsilon_budget),
        "Bribe covering losses: cost if taken": amount(bribes.p_plus_epsilon_cost),
        "One person gains by splitting votes": f"with {splitter.seats} seats"
        if splitter
        else never,
        "One person can gain by hiding votes": f"with {hider.seats} seats" if hider else never,
    }


def _assumptions(analysis: Analysis) -> dict[str, str | None]:
    assumed, dynamics = analysis.assumptions, analysis.dynamics
    population, difficulty = assumed.population, assumed.population.difficulty
    floor = "at least " if assumed.target_is_minimum else ""
    sampling = "computed exactly" if dynamics.runs is None else f"from {dynamics.runs:,} samples"
    model = population.symmetric_model
    jurors = "; ".join(_juror_class(each) for each in population.present_classes)
    if model is not None:
        effort = _effort_function(model.effort_function)
        jurors = f"{100 * population.informed_share:.4g}% informed; {effort}"
    return {
        "Target for a vote's accuracy": "none given"
        if assumed.target is None
        else f"{floor}{assumed.target:g}",
        "A unit of effort is worth": ether(assumed.unit_wei) if assumed.unit_wei else None,
        "Jurors": jurors,
        "Cases": "enough effort settles each one"
        if difficulty.is_plain
        else f"they vary: full effort makes a vote right with chance {difficulty.mean:.4g} on "
        f"average, and two votes on one case have a correlation of {difficulty.correlation:.3g}",
        "A juror's gas": _gas(analysis),
        "Penalty for not revealing": analysis.amount(assumed.absence_penalty)
        if assumed.absence_penalty
        else None,
        "Repeated play": f"jurors start with an effort of {assumed.initial_effort:g}, and then "
        f"respond to {_RESPOND_TO[population.feedback]} ({sampling})",
    }


def _gas(analysis: Analysis) -> str:
    assumed = analysis.assumptions
    if assumed.gas_price_wei is not None:
        used = f"{JUROR_GAS:,} gas to commit and reveal, at {gwei(assumed.gas_price_wei)}"
        return f"{analysis.amount(assumed.gas_cost)} ({used})"
    return analysis.amount(assumed.gas_cost) if assumed.gas_is_stated else "not counted"


def _juror_class(juror_class: JurorClass) -> str:
    traits = [
        "informed" if juror_class.informed else "misinformed",
        _effort_function(juror_class.effort_function),
    ]
    if juror_class.absence:
        traits.append(f"absent {100 * juror_class.absence:.4g}% of the time")
    if juror_class.always_votes:
        traits = [f"always votes for choice {juror_class.always_votes}"]
    if juror_class.bribe:
        traits.append(
            f"offered {juror_class.bribe.amount:g} units for choice {juror_class.bribe.label}"
        )
    return f"{100 * juror_class.share:.4g}% {printable(juror_class.name)} ({'; '.join(traits)})"


def _effort_function(function: EffortFunction) -> str:
    bought = f"one unit of effort buys an accuracy of {float(function.accuracy(1.0)):.3g}"
    described = function.describe()
    family = described.pop("family")
    settings = (f"{key} {value:g}" for key, value in described.items())
    return f"{bought} ({', '.join([family, *settings])})"


def _role(analysis: Analysis, equilibrium: MixedEquilibrium) -> str:
    if equilibrium is analysis.settled:
        return SETTLES
    if equilibrium.accuracy == analysis.tipping_point:
        return "tipping point"
    return "another" if equilibrium.is_aligned else "classes at odds"


def _equilibrium_row(
    analysis: Analysis, equilibrium: MixedEquilibrium, role: str, mirrored: bool
) -> tuple[str, ...]:
    votes, verdicts = equilibrium.accuracy, equilibrium.verdict_accuracy
    money = (equilibrium.effort, equilibrium.expected_payment, equilibrium.utility)
    return (
        role,
        "stable" if equilibrium.stable else "unstable",
        accuracy(1 - votes if mirrored else votes),
        percent(1 - verdicts if mirrored else verdicts),
        *map(analysis.bare_amount, money),
    )
