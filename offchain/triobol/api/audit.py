"""Auditing tables and courts."""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from triobol import checks
from triobol.amounts import parse_units
from triobol.api.model import population_for
from triobol.audit import Check, Finding, Report, Review, Severity, audit
from triobol.audit.attacks.multiple_seats import DEFAULT_HOLDER_SEATS, MAX_HOLDER_SEATS
from triobol.audit.court import audit_court as review_court
from triobol.audit.remedies import file_flags
from triobol.errors import InputError
from triobol.files.atomic import check_writable, write_text
from triobol.files.overwriting import protecting
from triobol.files.tables import read_table
from triobol.game.docket import Prior, check_choices, check_prior
from triobol.game.population import DEFAULT_INITIAL_EFFORT, DEFAULT_ROUNDS, Population
from triobol.game.table import MAX_PAYMENT, Table
from triobol.simulate.engines import MAX_INITIAL_EFFORT, MAX_ROUNDS

if TYPE_CHECKING:
    from triobol.api.court import CourtClient

__all__ = [
    "Check",
    "Finding",
    "Report",
    "Review",
    "Severity",
    "audit_court",
    "audit_table",
    "audit_tables",
]

MAX_TABLES = 100


def audit_table(
    table: Table | Path | str,
    *,
    population: Population | Path | str | None = None,
    prior: Prior | None = None,
    choices: int | None = None,
    target: float | None = None,
    unit_wei: int | str | None = None,
    gas_cost: float | None = None,
    gas_price_wei: int | str | None = None,
    absence_penalty_wei: int | str = 0,
    initial_effort: float = DEFAULT_INITIAL_EFFORT,
    rounds: int = DEFAULT_ROUNDS,
    holder_seats: int = DEFAULT_HOLDER_SEATS,
) -> Report:
    """Find a table's equilibria, play it, price attacks on it, and judge the results.

    `population`, `prior`, `choices`, `target` and `gas_cost` (a juror's, in units of effort)
    default to those that the table records. With `unit_wei`, the table is first rounded to wei,
    as a court would hold it, and `gas_price_wei` can stand in for `gas_cost`.
    """
    settings = _settings(target, unit_wei, initial_effort, rounds, holder_seats)
    settings |= _gas(gas_cost, gas_price_wei)
    settings |= _penalty(absence_penalty_wei)
    settings["population_flags"] = file_flags(population)
    table = _table(table)
    population = population_for(table, population, prior=prior, choices=choices)
    return audit(table, population=population, **settings)


def audit_tables(
    tables: Iterable[Table | Path | str] | Table | Path | str,
    *,
    fail_on: Severity | str = Severity.ERROR,
    html: Path | str | None = None,
    population: Population | Path | str | None = None,
    prior: Prior | None = None,
    choices: int | None = None,
    target: float | None = None,
    unit_wei: int | str | None = None,
    gas_cost: float | None = None,
    gas_price_wei: int | str | None = None,
    absence_penalty_wei: int | str = 0,
    initial_effort: float = DEFAULT_INITIAL_EFFORT,
    rounds: int = DEFAULT_ROUNDS,
    holder_seats: int = DEFAULT_HOLDER_SEATS,
    **changes: Any,
) -> Review:
    """Audit one table, or up to 100 side by side, and write the page to `html` if it is given.

    Each is audited as `audit_table` would, under its own recorded model. `changes` alter that
    model, and are those of `population_for`, such as `informed_share`.
    """
    settings = _settings(target, unit_wei, initial_effort, rounds, holder_seats)
    settings |= _gas(gas_cost, gas_price_wei)
    settings |= _penalty(absence_penalty_wei)
    settings["population_flags"] = file_flags(population, **changes)
    severity, sources = checks.member("fail_on", fail_on, Severity), _listed(tables)
    with protecting([*sources, population]):
        page = _writable(html)
        # All are read before any is audited, so that a bad file is refused at once.
        read = [_table(source) for source in sources]
        changes |= {"prior": prior, "choices": choices}
        populations = [population_for(table, population, **changes) for table in read]
        reports = (
            audit(table, population=jurors, **settings)
            for table, jurors in zip(read, populations, strict=True)
        )
        return _published(Review(tuple(reports), fail_on=severity), page)


def audit_court(
    court: CourtClient,
    *,
    fail_on: Severity | str = Severity.ERROR,
    html: Path | str | None = None,
    population: Population | Path | str | None = None,
    prior: Prior | None = None,
    choices: int | None = None,
    target: float | None = None,
    unit_wei: int | str | None = None,
    gas_cost: float | None = None,
    gas_price_wei: int | str | None = None,
    initial_effort: float = DEFAULT_INITIAL_EFFORT,
    rounds: int = DEFAULT_ROUNDS,
    holder_seats: int = DEFAULT_HOLDER_SEATS,
    **changes: Any,
) -> Review:
    """Audit a court from `open_court`: its code, its settings and the table of each hearing.

    The other arguments are those of `audit_tables`. A court that was opened by its record brings
    its unit, models and targets. With neither a record nor `unit_wei`, the unit is guessed.
    Its disputes are taken to have the most `choices` that it allows, unless fewer are given.
    """
    from triobol.api.court import CourtClient  # loads web3

    settings = _settings(target, unit_wei, initial_effort, rounds, holder_seats)
    settings |= _gas(gas_cost, gas_price_wei)
    settings["population_flags"] = file_flags(population, **changes)
    severity = checks.member("fail_on", fail_on, Severity)
    if choices is not None:
        choices = check_choices(choices)
    elif prior is not None:
        choices = len(check_prior(prior))
    if not isinstance(court, CourtClient):
        raise InputError(
            f"court must come from open_court(chain, court), not be of type {type(court).__name__}."
        )
    with protecting([population, court.record_path]):
        page = _writable(html)
        found = court.inspect()
        review = review_court(
            found.court,
            details=found.table_details,
            population_for=partial(population_for, population=population, prior=prior, **changes),
            choices=choices,
            creation_verified=found.creation_verified,
            **settings | {"unit_wei": settings["unit_wei"] or found.unit_wei},
        )
        return _published(replace(review, fail_on=severity), page)


def _settings(
    target: object,
    unit_wei: object,
    initial_effort: object,
    rounds: object,
    holder_seats: object,
) -> dict[str, Any]:
    if target is not None:
        target = checks.number("target", target, 0, 1, exclusive=True)
    return {
        "target": target,
        "unit_wei": None if unit_wei is None else _wei("unit_wei", unit_wei, lowest=1),
        "initial_effort": checks.number("initial_effort", initial_effort, 0, MAX_INITIAL_EFFORT),
        "rounds": checks.whole_number("rounds", rounds, 1, MAX_ROUNDS),
        "holder_seats": checks.whole_number("holder_seats", holder_seats, 1, MAX_HOLDER_SEATS),
    }


def _gas(cost: object, price: object) -> dict[str, Any]:
    return {
        "gas_cost": None if cost is None else checks.number("gas_cost", cost, 0, MAX_PAYMENT),
        "gas_price_wei": None if price is None else _wei("gas_price_wei", price),
    }


def _penalty(value: object) -> dict[str, Any]:
    if (units := parse_units(value)) is None:
        return {"absence_penalty_wei": _wei("absence_penalty_wei", value)}
    return {"absence_penalty_units": checks.number("the absence penalty", units, 0, MAX_PAYMENT)}


def _wei(name: str, value: object, lowest: int = 0) -> int:
    # Released programs write 1e16, and an audit moves no money.
    whole = int(value) if isinstance(value, float) and value.is_integer() else value
    return checks.amount(name, whole, lowest)


def _listed(tables: object) -> list[object]:
    lone = isinstance(tables, str | os.PathLike) or not isinstance(tables, Iterable)
    sources = list(tables) if isinstance(tables, Iterable) and not lone else [tables]
    if not 1 <= len(sources) <= MAX_TABLES:
        raise InputError(f"Audit 1 to {MAX_TABLES} tables at once, not {len(sources):,}.")
    return sources


def _table(source: object) -> Table:
    if isinstance(source, Table):
        return source
    if isinstance(source, str | os.PathLike):
        return read_table(Path(source))
    raise InputError(
        f"A table must be a Table or a file's path, not of type {type(source).__name__}. "
        "Make one with Table(payments)."
    )


def _writable(html: object) -> Path | None:
    if html is None:
        return None
    path = checks.path("html", html)
    check_writable(path)
    return path


def _published(review: Review, page: Path | None) -> Review:
    if page is not None:
        write_text(page, review.html())
    return review
