"""Table files: JSON as Triobol writes it, and rows as people bring them."""

import json
from pathlib import Path
from typing import Any

from triobol import checks
from triobol.errors import InputError
from triobol.files.atomic import FORMAT, write_json
from triobol.files.currencies import is_currency, money_error
from triobol.files.documents import DOCKET_FORMAT, check_format, naming, parse_json, read_bytes
from triobol.files.populations import recorded_docket
from triobol.files.table_rows import payments_from_rows
from triobol.files.tabular.encodings import looks_like_json
from triobol.files.tabular.rows import Limits, write_rows
from triobol.game.table import Table
from triobol.version import VERSION

LIMITS = Limits(megabytes=2, rows=100_000)
ROW_SUFFIXES = (".csv", ".tsv", ".xlsx")
_OWN_KEYS = ("format", "name", "jurors", "version", "payments", "payments_by_choice")


def read_table(path: Path | str) -> Table:
    """The table in a JSON, CSV or xlsx file. The content decides which, not the name."""
    path = checks.path("path", path)
    content = read_bytes(path, LIMITS.bytes)
    if looks_like_json(content):
        document = parse_json(content, path)
        with naming(path):
            return _table_from(document, path.stem)
    with naming(path):
        return Table.from_entries(payments_from_rows(content, LIMITS), path.stem)


def table_document(table: Table) -> dict[str, Any]:
    """The table as its JSON file holds it."""
    checks.instance("table", table, Table)
    is_papers = not table.choices and recorded_docket(table).is_papers
    payments = table.entries if table.choices else table.payments
    return {
        "format": FORMAT if is_papers else DOCKET_FORMAT,
        "name": table.name,
        "jurors": table.jurors,
        **table.details,
        "version": VERSION,
        "payments_by_choice" if table.choices else "payments": payments.tolist(),
    }


def keeps_details(path: Path | str) -> bool:
    """Whether a table written here keeps its model, target and method. Rows hold only payments."""
    return Path(path).suffix.lower() not in ROW_SUFFIXES


def write_table(table: Table, path: Path | str) -> None:
    """Store a table: as the columns k and payment in .csv, .tsv or .xlsx, and otherwise as JSON."""
    document, path = table_document(table), checks.path("path", path)
    if keeps_details(path):
        write_json(path, document)
    else:
        headings = [f"payment {choice}" for choice in range(1, (table.choices or 0) + 1)]
        rows = [(count, *row) for count, row in enumerate(table.entries.T.tolist(), start=1)]
        write_rows(path, [("k", *(headings or ["payment"])), *rows])


def _table_from(document: Any, default_name: str) -> Table:
    written = {"payments": document} if isinstance(document, list) else document
    fields = {key.strip().lower(): value for key, value in written.items() if value is not None}
    if len(fields) < sum(value is not None for value in written.values()):
        raise InputError("two keys differ only in their letter case or spacing. Keep one.")
    check_format(fields, "the table", DOCKET_FORMAT)
    table = _bare_table(fields)
    jurors = fields.get("jurors", table.jurors)
    if jurors != table.jurors or isinstance(jurors, bool):
        raise InputError(f'"jurors" is {jurors!r:.40}, but there are {table.jurors} payments.')
    for key in ("name", "method"):
        if not isinstance(fields.get(key, ""), str):
            raise InputError(f'"{key}" must be text, not {fields[key]!r:.40}.')
    for key in ("unit", "units", "currency"):
        if isinstance(unit := fields.get(key), str) and is_currency(unit):
            raise money_error(f'"{key}"', unit)
    details = {key: value for key, value in fields.items() if key not in _OWN_KEYS}
    for key, value in details.items():
        try:
            json.dumps(value, allow_nan=False)
        except ValueError as error:
            raise InputError(f"{key[:40]!r} holds a NaN or an infinity. Remove it.") from error
    table = table.with_entries(table.entries, str(fields.get("name") or default_name), details)
    target, guess = fields.get("target"), recorded_docket(table).chance
    if target is not None and not (isinstance(target, float) and guess < target < 1):
        raise InputError(
            f'"target" must be a number above {guess:.4g} and below 1, not {target!r:.40}.'
        )
    return table


def _bare_table(fields: dict[str, Any]) -> Table:
    payments, by_choice = fields.get("payments"), fields.get("payments_by_choice")
    if by_choice is None:
        if not isinstance(payments, list):
            found = "this is a population, not a table. A" if "classes" in fields else "a"
            raise InputError(
                f'{found} table needs "payments", a list of numbers such as [-1, 2, 2].'
            )
        return Table(_numbers(payments))
    if payments is not None:
        raise InputError('"payments" and "payments_by_choice" both give the payments. Keep one.')
    if not isinstance(by_choice, list) or not all(isinstance(row, list) for row in by_choice):
        raise InputError(
            '"payments_by_choice" must hold one list of payments for each choice, such as '
            f"[[-1, 1, 1], [-1, 4, 4]], not {json.dumps(by_choice):.40}."
        )
    return Table.by_choice(
        _numbers(row, f" of choice {choice}") for choice, row in enumerate(by_choice, start=1)
    )


def _numbers(payments: list[Any], whose: str = "") -> list[float]:
    for count, payment in enumerate(payments, start=1):
        if isinstance(payment, bool) or not isinstance(payment, int | float):
            nested = isinstance(payment, list) and not whose
            raise InputError(
                f"the payment{whose} for k = {count} is {json.dumps(payment):.40}, not a number."
                + ' Lists for each choice go under "payments_by_choice".' * nested
            )
    return payments
