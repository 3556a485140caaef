"""What a sweep can vary, and how each value changes a scenario."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from difflib import get_close_matches
from functools import partial
from typing import Any

from triobol.errors import InputError
from triobol.game.docket import MAX_CHOICES, MAX_CONCENTRATION, MIN_CONCENTRATION, prior_mismatch
from triobol.game.effort import FAMILIES, MAX_RATE, MIN_RATE, Concave
from triobol.game.population import Bribe, Feedback, JurorClass, Population
from triobol.game.table import MAX_JURORS, MAX_PAYMENT
from triobol.simulate.engines import MAX_INITIAL_EFFORT, MAX_POOL, MAX_ROUNDS
from triobol.simulate.sweep.scenario import Recipe, Scenario

CLASS_SHARE = "share:"


@dataclass(frozen=True)
class Parameter:
    """A number from `lowest` to `highest`, or else one of `choices`.

    `exclusive` leaves out both ends.
    """

    label: str
    apply: Callable[[Scenario, Any], Scenario]
    lowest: float = 0
    highest: float = 1
    whole: bool = False
    exclusive: bool = False
    choices: tuple[str, ...] = ()


def _set(field: str, scenario: Scenario, value: float) -> Scenario:
    changes: dict[str, Any] = {field: value}
    return replace(scenario, **changes)


def _set_table(setting: str, scenario: Scenario, value: object) -> Scenario:
    recipe = scenario.source
    if not isinstance(recipe, Recipe):
        raise InputError(
            f"A table file has no {setting} to vary. Make tables with --rule, or vary scale."
        )
    if setting not in recipe.settings:
        raise InputError(f"This rule has no {setting} to vary.")
    return replace(scenario, source=Recipe(recipe.make, {**recipe.settings, setting: value}))


def _with_population(scenario: Scenario, **changes: Any) -> Scenario:
    return replace(scenario, population=replace(scenario.population, **changes))


def _with_classes(scenario: Scenario, change: Callable[[JurorClass], JurorClass]) -> Scenario:
    return _with_population(scenario, classes=tuple(map(change, scenario.population.classes)))


def _set_informed(scenario: Scenario, share: float) -> Scenario:
    return replace(scenario, population=scenario.population.with_informed_share(share))


def _set_share(name: str, scenario: Scenario, share: float) -> Scenario:
    classes = scenario.population.classes
    if sum(each.name == name for each in classes) != 1:
        names = ", ".join(repr(each.name) for each in classes)
        raise InputError(f"{name!r} must name one class of jurors. The classes are {names}.")
    others = math.fsum(each.share for each in classes if each.name != name)
    if others == 0 and share < 1:
        raise InputError(f"No other class has jurors to make up for a smaller share of {name!r}.")

    def reweighted(each: JurorClass) -> JurorClass:
        part = share if each.name == name else (1 - share) * (each.share / (others or 1))
        return replace(each, share=part)

    return _with_classes(scenario, reweighted)


def _set_blind(scenario: Scenario, share: float) -> Scenario:
    if share == 0:
        return scenario
    rest = (replace(each, share=each.share * (1 - share)) for each in scenario.population.classes)
    return _with_population(scenario, classes=(*rest, JurorClass("blind", share, always_votes=1)))


def _set_absence(scenario: Scenario, absence: float) -> Scenario:
    return _with_classes(scenario, lambda each: replace(each, absence=absence))


def _set_bribe(scenario: Scenario, amount: float) -> Scenario:
    targeted = any(each.bribe for each in scenario.population.classes)

    def bribed(each: JurorClass) -> JurorClass:
        if each.bribe is not None:
            return replace(each, bribe=replace(each.bribe, amount=amount))
        return each if targeted or each.always_votes else replace(each, bribe=Bribe(amount))

    return _with_classes(scenario, bribed)


def _set_effort(setting: str, scenario: Scenario, value: float) -> Scenario:
    def changed(each: JurorClass) -> JurorClass:
        if isinstance(each.effort_function, Concave):
            raise InputError(f"A Concave effort function has no {setting} to vary.")
        effort = {**each.effort_function.describe(), setting: value}
        function = FAMILIES[effort["family"]](effort["rate"], effort["ceiling"])
        return replace(each, effort_function=function)

    return _with_classes(scenario, changed)


def _set_difficulty(setting: str, scenario: Scenario, value: float) -> Scenario:
    difficulty = replace(scenario.population.difficulty, **{setting: value})
    return _with_population(scenario, difficulty=difficulty)


def _set_feedback(scenario: Scenario, rule: str) -> Scenario:
    return _with_population(scenario, feedback=Feedback(rule))


def _design_model(scenario: Scenario) -> Population | None:
    return scenario.source.model if isinstance(scenario.source, Recipe) else None


def _set_choices(scenario: Scenario, choices: int) -> Scenario:
    population = scenario.population
    if population.is_lopsided and choices != population.choices:
        raise prior_mismatch(population.shares, choices)
    if model := _design_model(scenario):
        scenario = _set_table("model", scenario, model.with_choices(choices))
    return replace(scenario, population=population.with_choices(choices))


def _set_design_prior(scenario: Scenario, share: float) -> Scenario:
    if (model := _design_model(scenario)) is None:
        raise InputError("Only --rule stable designs for a prior. Vary prior instead.")
    return _set_table("model", scenario, model.with_first_share(share))


def _set_prior(scenario: Scenario, share: float) -> Scenario:
    """A design that was given no prior of its own follows the docket's."""
    if (model := _design_model(scenario)) and model.prior is None:
        scenario = _set_design_prior(scenario, share)
    return replace(scenario, population=scenario.population.with_first_share(share))


def _set_concentration(scenario: Scenario, concentration: float) -> Scenario:
    return _with_population(scenario, rival_concentration=concentration)


def _payment(setting: str) -> Parameter:
    label = f"{setting.capitalize()} (units of effort)"
    return Parameter(label, partial(_set_table, setting), 0, MAX_PAYMENT)


# In the order in which two of them are applied: the docket, the classes' shares, and then what
# the classes are like.
PARAMETERS = {
    "choices": Parameter("Choices in a dispute", _set_choices, 2, MAX_CHOICES, whole=True),
    "design-prior": Parameter(
        "Prior that the table is designed for", _set_design_prior, exclusive=True
    ),
    "prior": Parameter("Share of cases in which choice 1 is right", _set_prior, exclusive=True),
    "rival-concentration": Parameter(
        "Concentration of wrong votes", _set_concentration, MIN_CONCENTRATION, MAX_CONCENTRATION
    ),
    "informed": Parameter("Share of informed jurors", _set_informed),
    "blind": Parameter("Share of jurors who always vote 1", _set_blind),
    "absence": Parameter("Chance of missing a dispute", _set_absence),
    "bribe": Parameter("Bribe (units of effort)", _set_bribe, 0, MAX_PAYMENT),
    "effort-rate": Parameter("Effort rate", partial(_set_effort, "rate"), MIN_RATE, MAX_RATE),
    "effort-ceiling": Parameter("Effort ceiling", partial(_set_effort, "ceiling"), 0.5),
    "case-mean": Parameter("Mean accuracy of cases", partial(_set_difficulty, "mean")),
    "case-correlation": Parameter("Case correlation", partial(_set_difficulty, "correlation")),
    "feedback": Parameter("Feedback", _set_feedback, choices=tuple(map(str, Feedback))),
    "initial-effort": Parameter(
        "Initial effort", partial(_set, "initial_effort"), 0, MAX_INITIAL_EFFORT
    ),
    "rounds": Parameter("Rounds", partial(_set, "rounds"), 1, MAX_ROUNDS, whole=True),
    "pool": Parameter("Jurors in the pool", partial(_set, "pool"), 1, MAX_POOL, whole=True),
    "scale": Parameter("Factor on every payment", partial(_set, "scale"), 0, MAX_PAYMENT),
    "jurors": Parameter("Jury size", partial(_set_table, "jurors"), 1, MAX_JURORS, whole=True),
    **{setting: _payment(setting) for setting in ("award", "loss", "fee", "stake")},
    "target": Parameter("Target vote accuracy", partial(_set_table, "target"), 0.5, exclusive=True),
    "margin": Parameter("Margin", partial(_set_table, "margin"), 1, 1e6),
}


def parameter(name: str) -> Parameter:
    if name.startswith(CLASS_SHARE):
        juror_class = name.removeprefix(CLASS_SHARE)
        return Parameter(f"Share of {juror_class}", partial(_set_share, juror_class))
    if name not in PARAMETERS:
        guess = get_close_matches(name, PARAMETERS, n=1)
        known = f"The parameters are {', '.join(PARAMETERS)} and {CLASS_SHARE}CLASS."
        hint = f"Did you mean {guess[0]!r}?" if guess else known
        raise InputError(f"There is no parameter {name[:40]!r}. {hint}")
    return PARAMETERS[name]
