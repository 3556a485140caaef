"""What an audit assumed, in words."""

from triobol.audit.analysis import Analysis
from triobol.audit.wording import gwei, share_of_cases
from triobol.formatting import ether
from triobol.game.docket import prior_text
from triobol.game.effort import EffortFunction
from triobol.game.gas import juror_gas
from triobol.game.population import Feedback, JurorClass, Population
from triobol.text import printable

_RESPOND_TO = {
    Feedback.LAST: "the last round",
    Feedback.RANDOM: "one earlier round, picked at random",
    Feedback.AVERAGE: "all earlier rounds",
}


def assumed(analysis: Analysis) -> dict[str, str | None]:
    given, dynamics = analysis.assumptions, analysis.dynamics
    population, difficulty = given.population, given.population.difficulty
    floor = "at least " if given.target_is_minimum else ""
    sampling = "computed exactly" if dynamics.runs is None else f"from {dynamics.runs:,} samples"
    model = population.symmetric_model
    jurors = "; ".join(_juror_class(each) for each in population.present_classes)
    if model is not None:
        effort = _effort_function(model.effort_function)
        jurors = f"{100 * population.informed_share:.4g}% informed; {effort}"
    return {
        "Target for a vote's accuracy": "none given"
        if given.target is None
        else f"{floor}{given.target:g}",
        "A unit of effort is worth": ether(given.unit_wei) if given.unit_wei else None,
        "Jurors": jurors,
        "Choices": _choices(population),
        "Cases": "enough effort settles each one"
        if difficulty.is_plain
        else f"they vary: full effort makes a vote right with chance {difficulty.mean:.4g} on "
        f"average, and two votes on one case have a correlation of {difficulty.correlation:.3g}",
        "A juror's gas": _gas(analysis),
        "Penalty for not revealing": analysis.amount(given.absence_penalty)
        if given.absence_penalty
        else None,
        "Repeated play": f"jurors start with an effort of {given.initial_effort:g}, and then "
        f"respond to {_RESPOND_TO[population.feedback]} ({sampling})",
    }


def _choices(population: Population) -> str:
    said = f"{population.choices}, equally often right"
    if population.prior is None:
        said += " (no prior was given)"
    elif population.is_lopsided and population.choices == 2:
        said = f"2; choice 1 is right in {share_of_cases(population.shares[0])}"
    elif population.is_lopsided:
        shares = prior_text(population.shares).replace(",", ", ")
        said = f"{population.choices}, right in these shares of cases: {shares}"
    if population.choices == 2:
        return said
    if (concentration := population.rival_concentration) is None:
        return f"{said}; wrong votes spread evenly"
    return f"{said}; wrong votes gather on a rival, with a concentration of {concentration:.3g}"


def _gas(analysis: Analysis) -> str:
    given = analysis.assumptions
    if given.gas_price_wei is not None:
        used = f"{juror_gas(analysis.choices):,} gas at {gwei(given.gas_price_wei)}"
        return f"{analysis.amount(given.gas_cost)} ({used})"
    return analysis.amount(given.gas_cost) if given.gas_is_stated else "not counted"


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
