"""The rules that make a table for each cell of a sweep, and the settings that each takes."""

from collections.abc import Callable, Collection, Mapping
from typing import Any

from triobol import checks
from triobol.errors import InputError
from triobol.files.rules import Rule
from triobol.game.population import Population
from triobol.game.table import Table
from triobol.simulate.sweep.parameters import PARAMETERS
from triobol.simulate.sweep.scenario import Recipe

# The settings of each rule besides `jurors`: those that it needs, and those that have a default.
_KNOWN_RULES: dict[str, tuple[tuple[str, ...], tuple[str, ...]]] = {
    "threshold": ((), ("award",)),
    "award-loss": ((), ("award", "loss")),
    "kleros": (("fee", "stake"), ()),
}
_DESIGN_METHODS: dict[str, tuple[tuple[str, ...], tuple[str, ...]]] = {
    "stable": (("target",), ()),
    "paper": (("target",), ()),
    "paper-relaxed": (("target",), ("margin",)),
}
RULES = _KNOWN_RULES | _DESIGN_METHODS


def rule_settings(rule: str, given: Mapping[str, Any], varied: Collection[str]) -> dict[str, Any]:
    """Each setting that the rule takes, checked; None where it is varied or has a default."""
    needed, optional = RULES[rule]
    names = ("jurors", *needed, *optional)
    for name, value in given.items():
        if value is not None and name not in names:
            raise InputError(f"The {rule} rule takes no --{name}.")
    for name in ("jurors", *needed):
        if given[name] is None and name not in varied:
            raise InputError(f"The {rule} rule needs --{name}, or --vary {name}=...")
    return {name: None if given[name] is None else _checked(name, given[name]) for name in names}


def recipe_for(
    rule: str, settings: Mapping[str, Any], population: Population, design: Callable[..., Table]
) -> Recipe:
    """`design` is the designer, which this package may not import."""
    if rule in _KNOWN_RULES:
        return Recipe(_known_rule_table, {"rule": rule, **settings})
    return Recipe(design, {"method": rule, "model": population, **settings})


def _checked(name: str, value: object) -> float:
    limits = PARAMETERS[name]
    if limits.whole:
        return checks.whole_number(name, value, int(limits.lowest), int(limits.highest))
    return checks.number(name, value, limits.lowest, limits.highest, exclusive=limits.exclusive)


def _known_rule_table(rule: str, jurors: int, **terms: Any) -> Table:
    return Rule(rule, **terms).table(jurors)
