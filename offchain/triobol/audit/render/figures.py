"""An audit's figures, with the labels that the terminal and the page both show."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from triobol.audit.analysis import Analysis
from triobol.audit.render.assumed import assumed
from triobol.audit.wording import gwei, in_play, last_verdicts, prior_range
from triobol.formatting import accuracy, count, duration, ether, number, percent
from triobol.game.mixed_equilibria import MixedEquilibrium
from triobol.text import printable

if TYPE_CHECKING:
    from triobol.audit.court import DeployedCourt
    from triobol.audit.report import Report

SETTLES = "play settles"
SAFE_PRIOR = "Safe prior (share of choice 1)"
NOT_ANALYSED = "not analysed"
NOT_REACHED = "not reached"
EQUILIBRIUM_HEADINGS = ("", "stability", "votes right", "verdicts right", "effort", "pay", "profit")
HOLDER_HEADINGS = ("seats", "by splitting votes", "by hiding, on average", "by hiding, at most")
_SOURCES = {
    "blockhash": "Triobol's block hashes",
    "drand": "drand's public network, checked by Triobol's code",
    "unknown": "unknown",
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
    """The figures to see first."""
    analysis, dynamics = report.analysis, report.analysis.dynamics
    unit = ", in units of effort" if report.tables_wei is None else ""
    shown = {
        f"Verdicts right in round {dynamics.rounds:,}": in_play(dynamics, dynamics.final),
        SAFE_PRIOR: safe_prior(analysis),
        f"Expected fee{unit}": analysis.amount(analysis.expected_fee),
        "Deposit (the most a juror can lose)": analysis.amount(report.table.deposit),
        "Bribe that tempts an honest majority": analysis.amount(
            analysis.bribes.tempting * analysis.bribes.seats
        ),
    }
    return _rows([shown])


def assumptions(reports: Iterable[Report]) -> list[Row]:
    return _rows([assumed(report.analysis) for report in reports])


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
    if not analysis.table.choices:
        guess = analysis.guess_accuracy
        rows.append(("no effort", "stable", accuracy(guess), percent(guess), *idle))
    rows += [_equilibrium_row(analysis, each, "mirror image", True) for each in analysis.mirrored]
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
        for each in analysis.holders or ()
    ]


def court_rows(court: DeployedCourt) -> list[Row]:
    settings, source = court.settings, _SOURCES[court.randomness_source]
    choices = "2" if settings.choices == 2 else f"2 to {settings.choices}"
    if court.tables_by_choice_wei:
        choices = f"exactly {settings.choices}, each with a table of its own"
    facts = {
        "Address": f"{court.address} on chain {court.chain_id}",
        "Code": f"matches {'the first' if court.first_release else 'this'} release's build",
        "Choices in a dispute": choices,
        "Source of random numbers": f"{court.randomness}: {source}",
        "Jury at each hearing": ", ".join(f"{len(payments):,}" for payments in court.tables_wei)
        + " seats",
        **{f"Time to {name}": duration(seconds) for name, seconds in court.periods.items()},
        "Shortest time for evidence": duration(court.settings.evidence_period),
        "Time to wait for enough jurors": duration(court.settings.wait_period),
        "Penalty for not revealing": ether(settings.absence_penalty_wei),
        "Deposit, with that penalty": ", ".join(map(ether, court.deposits_wei)),
        "Most paid for a refusal": None if court.first_release else ether(settings.refusal_pay_wei),
        "Keeper's pay": f"{ether(settings.keeper_pay_wei)} to draw a seat, and as much to pay it"
        if settings.keeper_pay_wei
        else "none",
        "Fee for each hearing": ", ".join(map(ether, court.fees_wei)),
        "Unclaimed money goes to": settings.beneficiary,
    }
    return _rows([facts])


def _rows(columns: Sequence[Mapping[str, str | None]]) -> list[Row]:
    # Tables differ only in how many choices they have a row for, so the longest has every label.
    return [
        Row(label, tuple(column.get(label) or "-" for column in columns))
        for label in max(columns, key=len)
        if any(column.get(label) for column in columns)
    ]


def safe_prior(analysis: Analysis) -> str:
    return "none" if analysis.safe_prior is None else prior_range(analysis.safe_prior)


def _play(analysis: Analysis) -> dict[str, str | None]:
    settled, dynamics, tipping = analysis.settled, analysis.dynamics, analysis.tipping_point
    survives = analysis.effort_survives_rounds
    # Lemma 4 rules out the others only for jurors who are alike.
    papers = analysis.has_mirrors and not analysis.choices_differ
    all_listed = papers and analysis.table.is_simple and len(analysis.jury.groups) == 1
    votes = verdicts = guess = analysis.guess_accuracy
    if settled is not None:
        votes, verdicts = settled.accuracy, settled.verdict_accuracy
    # Where jurors prefer a choice unread, neither work nor a vote by lot is where they settle.
    has_no_lot = settled is None and analysis.table.choices
    unsettled = bool(analysis.blind_gain or has_no_lot or analysis.overruling)
    real = analysis.with_misinformed
    real_votes, real_verdicts = (real.accuracy, real.verdict_accuracy) if real else (guess, guess)
    strays = analysis.has_stray_jurors and not unsettled
    unread = float(dynamics.unread[-1])
    by_truth = dynamics.final_by_truth if dynamics.labels_differ else ()
    return {
        "Jurors": f"{analysis.table.jurors:,}",
        "Chance a vote is right at equilibrium": NOT_REACHED if unsettled else accuracy(votes),
        "Verdicts right at equilibrium": NOT_REACHED if unsettled else percent(verdicts),
        "With the misinformed: a vote is right": accuracy(real_votes) if strays else None,
        "With the misinformed: verdicts right": percent(real_verdicts) if strays else None,
        f"Verdicts right in round {dynamics.rounds:,}": last_verdicts(dynamics),
        **{
            f"... where choice {choice} is right": None
            if math.isnan(wins)
            else in_play(dynamics, wins)
            for choice, wins in enumerate(by_truth, start=1)
        },
        f"Jurors voting unread in round {dynamics.rounds:,}": in_play(dynamics, unread)
        if dynamics.labels_differ
        else None,
        SAFE_PRIOR: safe_prior(analysis),
        "Most verdicts that any table gets right": percent(dynamics.verdict_ceiling)
        if analysis.has_misleading_cases
        else None,
        "Jurors keep working for": ("all " if survives == dynamics.rounds else "")
        + count(survives, "round"),
        "Work fades if accuracy falls below": None if tipping is None else accuracy(tipping),
        "Jurors stop working if effort costs": _cost_margin(analysis),
        "Serving is a loss if effort costs": _profit_margin(analysis),
        "Equilibria that are not listed": "none" if all_listed else "possible",
    }


def _cost_margin(analysis: Analysis) -> str | None:
    if analysis.cost_margin is None:
        return None
    return "already stopped" if analysis.blind_gain else _margin(analysis.cost_margin)


def _profit_margin(analysis: Analysis) -> str | None:
    margin = analysis.profit_margin
    if margin is None or analysis.blind_gain:
        return None
    if analysis.shortfall:
        return "already a loss"
    return "work stops first" if 1 < margin == analysis.cost_margin else _margin(margin)


def _margin(factor: float) -> str:
    if factor < 1 + 1e-6:
        return "any more"
    return f"{100 * (factor - 1):.3g}% more" if factor < 10 else f"{number(factor)} times as much"


def _money(analysis: Analysis) -> dict[str, str | None]:
    settled, table, price = analysis.settled, analysis.table, analysis.break_even_gas_price_wei
    tempted = analysis.temptation
    return {
        "Deposit (the most a juror can lose)": analysis.amount(table.deposit),
        "Expected fee": analysis.amount(analysis.expected_fee),
        "Fee that covers any way the jury votes": analysis.amount(analysis.dispute_fee),
        "A juror's profit (pay less effort)": analysis.amount(
            settled.utility if settled else analysis.idle_payment
        ),
        "Highest gas price that this covers": None if price is None else gwei(price),
        "Her best profit from voting unread": analysis.amount(tempted.best_unread)
        if tempted
        else None,
    }


def _attacks(analysis: Analysis) -> dict[str, str | None]:
    holders, splitter, hider = analysis.holders, analysis.first_splitter, analysis.first_hider
    never = f"no, up to {holders[-1].seats} seats" if holders else None
    if holders is None:
        never = NOT_ANALYSED
    seats = analysis.bribes.seats
    return {
        "Bribe that tempts an honest majority": _bribe(analysis, "tempting", seats),
        "Bribe that wins over any majority": _bribe(analysis, "certain", seats),
        "Bribe covering losses: budget needed": _bribe(analysis, "p_plus_epsilon_budget"),
        "Bribe covering losses: cost if taken": _bribe(analysis, "p_plus_epsilon_cost"),
        "One person gains by splitting votes": f"with {splitter.seats} seats"
        if splitter
        else never,
        "One person can gain by hiding votes": f"with {hider.seats} seats" if hider else never,
    }


def _bribe(analysis: Analysis, price: str, seats: int = 1) -> str:
    """The price, or its range if it depends on the choice that is bought."""
    by_choice = [getattr(each, price) for each in analysis.bribes_by_choice]
    if None in by_choice:
        return NOT_ANALYSED
    low, high = (analysis.amount(end(by_choice) * seats) for end in (min, max))
    return low if low == high else f"{low.removesuffix(' ether')} to {high}"


def _role(analysis: Analysis, equilibrium: MixedEquilibrium) -> str:
    if analysis.unread_gain_at(equilibrium):
        return "only if all must read"
    if analysis.overruling_at(equilibrium):
        return "only if none shuns a choice"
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
