"""An audit in words: the sentences and rows that the terminal and the page both show."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from triobol.amounts import format_ether
from triobol.audit.analysis import Analysis
from triobol.audit.court import DeployedCourt, Review
from triobol.audit.findings import Check, Finding, Severity, any_as_grave
from triobol.audit.report import Report
from triobol.formatting import accuracy, count, duration, ether, number, percent
from triobol.game.effort import EffortFunction
from triobol.game.mixed import MixedEquilibrium
from triobol.game.population import JurorClass
from triobol.game.settlement import worst_loss_wei
from triobol.game.table import payment_runs
from triobol.text import printable

SETTLES = "play settles"
EQUILIBRIUM_HEADINGS = ("", "stability", "vote accuracy", "verdicts right", "effort", "pay", "net")
HOLDER_HEADINGS = ("seats", "by splitting", "by hiding", "by hiding, at most")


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


def names(review: Review) -> list[str]:
    """The tables' names, safe to show. Those that repeat get their size, or else a number."""
    shown = [printable(report.table.name) for report in review.reports]
    sized = [
        f"{name}, {count(report.table.jurors, 'seat')}"
        for name, report in zip(shown, review.reports, strict=True)
    ]
    return [
        name if shown.count(name) == 1 else full if sized.count(full) == 1 else f"{name} ({place})"
        for place, (name, full) in enumerate(zip(shown, sized, strict=True), start=1)
    ]


def outcome(findings: Sequence[Finding], fail_on: Severity) -> str:
    """Such as "Failed: 1 error, 2 warnings"."""
    found = Counter(finding.severity for finding in findings)
    tally = ", ".join(count(found[severity], severity) for severity in Severity if found[severity])
    return f"{'Failed' if any_as_grave(findings, fail_on) else 'Passed'}: {tally or 'no findings'}"


def tone(findings: Sequence[Finding], fail_on: Severity) -> str:
    """The colour of an outcome: "failed", "warning" or "passed"."""
    if any_as_grave(findings, fail_on):
        return "failed"
    return "warning" if any_as_grave(findings, Severity.WARNING) else "passed"


def conclusion(report: Report) -> str:
    """What will happen under this table, in a few sentences."""
    analysis, settled = report.analysis, report.analysis.settled
    found = {finding.check for finding in report.findings}
    later = (
        f"{percent(analysis.dynamics.final)} of verdicts are right after "
        f"{count(analysis.dynamics.rounds, 'round')}"
    )
    if settled is None:
        # Without a stable equilibrium, effort can still swing from round to round.
        if analysis.effort_survives_rounds > 0:
            return f"Jurors will not settle on doing the work, and {later}."
        return "Jurors will not do the work, and verdicts will be coin tosses."
    if Check.UNPROFITABLE in found:
        play = "Work pays better than guessing, but serving at all is a loss, so jurors will leave."
    elif Check.EFFORT_DIES_OUT in found:
        play = f"Effort falls away in repeated play, and {later}."
    elif Check.VERDICTS_DRIFT in found:
        play = f"Jurors work, but the jury can lose hold of the truth: {later}."
    else:
        unit = " units of effort" if report.payments_wei is None else ""
        play = (
            f"Jurors do the work. Votes are right with chance {accuracy(settled.accuracy)}, and "
            f"{later}. A dispute costs {analysis.amount(analysis.expected_fee)}{unit} on average."
        )
    if found & {Check.TARGET_MISSED, Check.UNSTABLE_TARGET}:
        return f"The table does not hold its target of {analysis.assumptions.target:g}. {play}"
    return play


def figures(reports: Iterable[Report]) -> dict[str, list[Row]]:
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
        "Deposit: a seat's worst loss": analysis.amount(report.table.deposit),
        "Bribe that tempts a majority": analysis.amount(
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
    rows += [_equilibrium_row(analysis, each, "mirror", True) for each in analysis.equilibria]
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


def payment_rows(report: Report) -> list[tuple[str, ...]]:
    """Each run of equal payments: its span, the payment, and the exact ether if a unit is known."""
    in_wei = report.payments_wei or (None,) * report.table.jurors
    rows = []
    for run in payment_runs(zip(report.table.payments.tolist(), in_wei, strict=True)):
        units, wei = run.payment
        rows.append((run.span, f"{units + 0.0:.7g}", *([] if wei is None else [format_ether(wei)])))
    return rows


def court_rows(court: DeployedCourt) -> list[Row]:
    penalty = court.settings.absence_penalty_wei
    source = "Triobol's block hashes" if court.randomness_is_ours else "not Triobol's code"
    facts = {
        "Address": f"{court.address} on chain {court.chain_id}",
        "Code": "matches this release's build",
        "Randomness": f"{court.randomness}: {source}",
        "Juries": ", ".join(f"{len(payments):,}" for payments in court.tables_wei) + " seats",
        **{f"Time to {name}": duration(seconds) for name, seconds in court.periods.items()},
        "Least time for evidence": duration(court.settings.evidence_period),
        "Wait for enough jurors": duration(court.settings.wait_period),
        "Absence penalty": ether(penalty),
        "Deposit with that penalty": ", ".join(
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
    final = percent(dynamics.final)
    if interval := dynamics.intervals.get("final"):
        final += f" \N{PLUS-MINUS SIGN} {50 * float(interval.high - interval.low):.1f}"
    return {
        "Jurors": f"{analysis.table.jurors:,}",
        "Vote accuracy at equilibrium": accuracy(settled.accuracy if settled else 0.5),
        "Verdicts right at equilibrium": percent(settled.verdict_accuracy if settled else 0.5),
        f"Verdicts right in round {dynamics.rounds:,}": final,
        "Ceiling on verdicts": percent(difficulty.verdict_ceiling) if difficulty.varies else None,
        "Effort survives": ("all " if survives == dynamics.rounds else "")
        + count(survives, "round"),
        "Tipping point": None if tipping is None else accuracy(tipping),
        "Effort collapses when dearer by": None if margin is None else _margin(margin),
        "Serving is a loss when dearer by": _profit_margin(analysis),
        "Lemma 4's condition": "holds" if analysis.table.is_simple else "fails",
    }


def _profit_margin(analysis: Analysis) -> str | None:
    margin = analysis.profit_margin
    if margin is None:
        return None
    return "not before that" if 1 < margin == analysis.cost_margin else _margin(margin)


def _margin(factor: float) -> str:
    return f"{100 * (factor - 1):.3g}%" if factor < 10 else f"{number(factor)} times"


def _money(analysis: Analysis) -> dict[str, str | None]:
    settled, table = analysis.settled, analysis.table
    return {
        "Deposit (a seat's worst loss)": analysis.amount(table.deposit),
        "Expected fee": analysis.amount(analysis.expected_fee),
        "Worst-case fee": analysis.amount(table.fee),
        "A seat's pay less its effort": analysis.amount(
            settled.utility if settled else analysis.idle_payment
        ),
    }


def _attacks(analysis: Analysis) -> dict[str, str | None]:
    bribes, holders, amount = analysis.bribes, analysis.holders, analysis.amount
    splitter, hider = analysis.first_splitter, analysis.first_hider
    never = f"not up to {holders[-1].seats} seats" if holders else None
    return {
        "Bribe that tempts a majority": amount(bribes.tempting * bribes.seats),
        "Bribe that is sure of a majority": amount(bribes.certain * bribes.seats),
        "p + epsilon: budget to promise": amount(bribes.p_plus_epsilon_budget),
        "p + epsilon: cost if it works": amount(bribes.p_plus_epsilon_cost),
        "Splitting votes pays": f"from {splitter.seats} seats" if splitter else never,
        "Hiding votes can pay": f"from {hider.seats} seats" if hider else never,
    }


def _assumptions(analysis: Analysis) -> dict[str, str | None]:
    assumed, dynamics = analysis.assumptions, analysis.dynamics
    population, difficulty = assumed.population, assumed.population.difficulty
    floor = "at least " if assumed.target_is_minimum else ""
    sampling = "exact" if dynamics.runs is None else f"{dynamics.runs:,} sampled runs"
    model = population.symmetric_model
    jurors = "; ".join(_juror_class(each) for each in population.present_classes)
    if model is not None:
        effort = _effort_function(model.effort_function)
        jurors = f"{100 * population.informed_share:.4g}% informed, {effort}"
    return {
        "Target": "none given" if assumed.target is None else f"{floor}{assumed.target:g}",
        "Unit of effort": ether(assumed.unit_wei) if assumed.unit_wei else None,
        "Jurors": jurors,
        "Cases": "enough effort settles each one"
        if difficulty.is_plain
        else f"mean accuracy {difficulty.mean:.4g}, correlation {difficulty.correlation:.3g}",
        "Gas for a seat": analysis.amount(assumed.gas_cost) if assumed.gas_cost else None,
        "Absence penalty": analysis.amount(assumed.absence_penalty)
        if assumed.absence_penalty
        else None,
        "Dynamics": f"initial effort {assumed.initial_effort:g}, "
        f"feedback {population.feedback}, {sampling}",
    }


def _juror_class(juror_class: JurorClass) -> str:
    traits = [
        "informed" if juror_class.informed else "misinformed",
        _effort_function(juror_class.effort_function),
    ]
    if juror_class.absence:
        traits.append(f"absent {100 * juror_class.absence:.4g}% of the time")
    if juror_class.always_votes:
        traits = [f"always votes {juror_class.always_votes}"]
    if juror_class.bribe:
        traits.append(f"offered {juror_class.bribe.amount:g} units for {juror_class.bribe.label}")
    return f"{100 * juror_class.share:.4g}% {printable(juror_class.name)} ({', '.join(traits)})"


def _effort_function(function: EffortFunction) -> str:
    described = function.describe()
    family = described.pop("family")
    return f"{family} effort with " + " and ".join(
        f"{key} {value:g}" for key, value in described.items()
    )


def _role(analysis: Analysis, equilibrium: MixedEquilibrium) -> str:
    if equilibrium is analysis.settled:
        return SETTLES
    if equilibrium.accuracy == analysis.tipping_point:
        return "tipping point"
    return "other" if equilibrium.is_aligned else "opposed groups"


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
