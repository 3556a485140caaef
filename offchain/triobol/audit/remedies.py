"""What remedies ask a user to type. It stands in single quotes, and works as it is written."""

import math
import os
import re
from decimal import ROUND_CEILING, Context, Decimal

from triobol.amounts import format_ether
from triobol.audit.analysis import Analysis
from triobol.game.docket import Docket
from triobol.game.effort import FAMILIES
from triobol.game.mixed_equilibria import Branch, trace_branch
from triobol.game.mixed_jury import Jury
from triobol.game.population import DEFAULT_INITIAL_EFFORT, DEFAULT_ROUNDS, Population
from triobol.game.table import Table

TYPED = re.compile(r"'((?:triobol |--)[^']*)'")
_PLAIN_PATH = re.compile(r"[\w./][\w./:@+, -]*")
# Fewer jurors have no majority for a dissenter to lose to, and get the usual jury in their place.
_SMALLEST_JURY = 3
_USUAL_JURY = 31
# As shares of the way to the ceiling: from a coin toss, and from the lowest stable target.
_USUAL_TARGET = 0.6
_CLEARANCE = 0.02
# A multiple of the least bonus for the majority under which anyone works.
_SPARE_PAY = 1.2


def rounded_up(value: float, digits: int = 3) -> Decimal:
    """A short number that is still enough."""
    return Context(digits, ROUND_CEILING).create_decimal(f"{value:.9g}").normalize()


def rounded_down(value: float, digits: int = 3) -> Decimal:
    """A short number that is still not too much."""
    return -rounded_up(-value, digits)


def typed_amount(wei: int) -> str:
    return f"{wei}wei" if wei < 10**6 else f"{format_ether(wei)}ether"


def file_flags(population: object, **changes: object) -> tuple[str, ...]:
    """The flags for a population's file, if it is one whose path any shell would leave alone."""
    path = str(population) if isinstance(population, str | os.PathLike) else ""
    if not _PLAIN_PATH.fullmatch(path):
        return ()
    changed = _changed(
        ("--informed", changes.get("informed_share"), None),
        ("--feedback", changes.get("feedback"), None),
    )
    return (f'--population "{path}"' if " " in path else f"--population {path}", *changed)


def redesign(analysis: Analysis, *flags: str) -> str:
    """The command for a stable table: for this jury, and for this accuracy if it can hold it."""
    jurors = _jury_size(analysis)
    target = _stable_target(analysis, jurors)
    command = _design(analysis, f"--jurors {jurors}", f"--target {target}", *flags)
    if analysis.assumptions.target in (None, target):
        return command
    return f"{command}. It aims at {target}, which a jury of {jurors:,} can hold"


def design_for_verdicts(analysis: Analysis, verdict_accuracy: float) -> str:
    """The command that searches for a jury and a table, and judges them in repeated play."""
    return _design(analysis, f"--verdict-accuracy {verdict_accuracy:g}")


def design_for_every_count(analysis: Analysis) -> str:
    """The command for a table that has jurors work with two choices too, which takes most pay."""
    jurors, population = _jury_size(analysis), analysis.assumptions.population
    of_two = _bonus_curve(Jury.of(population.with_choices(2), jurors))
    curve = _bonus_curve(Jury.of(population, jurors))
    reached = curve.accuracies[curve.gains * _SPARE_PAY >= of_two.gains.max()]
    lowest = float(rounded_up(reached.max(initial=0.0)))
    target = min(max(lowest, _stable_target(analysis, jurors)), analysis.accuracy_ceiling - 1e-6)
    return _design(analysis, f"--jurors {jurors}", f"--target {target:.6g}")


def _jury_size(analysis: Analysis) -> int:
    return analysis.table.jurors if analysis.table.jurors >= _SMALLEST_JURY else _USUAL_JURY


def _bonus_curve(jury: Jury) -> Branch:
    """The equilibrium curve of the plainest table: a bonus of 1 for the majority."""
    bonus = Table([2 * votes > jury.jurors for votes in range(1, jury.jurors + 1)])
    return trace_branch(bonus, jury)


def _stable_target(analysis: Analysis, jurors: int) -> float:
    jury = Jury.of(analysis.assumptions.population, jurors)
    ceiling, wanted = jury.accuracy_ceiling, analysis.assumptions.target
    # Only past the peak of its curve does the plainest table hold.
    curve = _bonus_curve(jury)
    peak = float(curve.accuracies[curve.gains.argmax()])
    lowest = peak + _CLEARANCE * (ceiling - peak)
    if wanted is not None and lowest <= wanted < ceiling:
        return wanted
    # The lowest stable target holds in equilibrium, but not for long in repeated play.
    usual = 0.5 + _USUAL_TARGET * (ceiling - 0.5)
    if analysis.settled is not None and (wanted is None or wanted >= ceiling):
        usual = analysis.settled.accuracy
    target = min(max(lowest, usual), ceiling - 1e-6)
    return round(target, max(3, 2 - math.floor(math.log10(max(ceiling - target, 1e-6)))))


def _design(analysis: Analysis, *goal: str) -> str:
    assumed = analysis.assumptions
    model = _model_flags(assumed.population)
    docket = _docket_flags(assumed.population, overriding=model is None)
    if model is None and assumed.population_flags:
        model = list(assumed.population_flags)
    priced = assumed.gas_price_wei is not None
    others = (
        ("--gas-cost", float(rounded_up(assumed.gas_cost)) if priced else assumed.gas_cost, 0),
        ("--initial-effort", assumed.initial_effort, DEFAULT_INITIAL_EFFORT),
        ("--rounds", assumed.rounds, DEFAULT_ROUNDS),
    )
    flags = [*goal, *docket, *(model or ()), *_changed(*others)]
    command = " ".join(["triobol design", *flags])
    return f"'{command}'" + (", with these jurors' file as --population" if model is None else "")


def _docket_flags(docket: Docket, *, overriding: bool) -> list[str]:
    """`overriding` a population's file, an even prior that was given must be given again."""
    if not docket.is_lopsided and not (overriding and docket.prior):
        return _changed(("--choices", docket.choices, 2))
    shares = docket.shares[:1] if docket.choices == 2 else docket.shares
    digits = 10 if docket.choices == 2 else 5
    return [f"--prior {','.join(f'{share:.{digits}g}' for share in shares)}"]


def _model_flags(population: Population) -> list[str] | None:
    """The flags that give `design` these jurors, or None if only a file can describe them."""
    model, paper = population.symmetric_model, Population.of()
    if model is None or not model.difficulty.is_plain:
        return None
    if population.choices > 2 and population.rival_concentration is not None:
        return None
    effort, usual = model.effort_function.describe(), paper.classes[0].effort_function.describe()
    if effort["family"] not in FAMILIES:
        return None
    return _changed(
        ("--informed", population.informed_share, paper.informed_share),
        ("--feedback", population.feedback, paper.feedback),
        *((f"--effort-{key}", value, usual[key]) for key, value in effort.items()),
    )


def _changed(*settings: tuple[str, object, object]) -> list[str]:
    """Each flag with its value, unless that is its default."""
    return [
        f"{flag} {value:.10g}" if isinstance(value, float) else f"{flag} {value}"
        for flag, value, default in settings
        if value != default
    ]
