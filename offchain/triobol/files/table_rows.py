"""Payments from rows: one a line, the columns `k` and `payment`, or `k` and one for each choice."""

import re
from itertools import cycle, islice

from triobol.errors import InputError
from triobol.files.currencies import declares_currency, is_currency, mentions_currency, money_error
from triobol.files.tabular.cells import (
    columns_named,
    folded,
    is_meant_as_number,
    quoted,
    read_numbers,
)
from triobol.files.tabular.rows import Limits, Row, Sheet, read_sheet
from triobol.game.table import MAX_JURORS, MAX_PAYMENT

_NAMES = {
    "k": ("k", "count", "votes"),
    "payment": ("payment", "payments", "p", "pk", "paymentpk", "pay", "payout", "payoff", "reward"),
}
_DECIMAL_COMMA = re.compile(r"[+-]?\d+(,\d+)?(e[+-]?\d+)?")
_WORD_AND_NUMBER = re.compile(r"\S+ [+-]?\d+[.,]\d+|(?:[+-]\d+|[+-]?\d+[.,]\d+) \S+")
_CHOICE_HEADING = re.compile(
    r"(?:(?:pay(?:ments?|out|off)?|reward|p|for|choice|label|vote)\W*_*)+(\d{1,3})\W*"
)
# A letter that stands in for a digit, as in O.5, or a stray key before a decimal, as in q2.5.
_SLIP = re.compile(
    r"[^\w#]*(?:(?=.*\d)[\doil]*[.,]?[\doil]*|[ol](?:[.,]o+)?|[a-z]-?\d+[.,]\d+|zero|minus \S+)"
)
_GROUPED = re.compile(r"[1-9]\d{0,2}[, ]\d{3}(\.\d+)?|\d+,0\d+")


def payments_from_rows(content: bytes, limits: Limits) -> list[list[float]]:
    """One list of payments, or one for each choice."""
    sheet = read_sheet(content, limits, _holds_numbers)
    header, rows = _header_and_body(sheet)
    usual_mark: str | None = sheet.usual_decimal_mark
    if sheet.separator == "," and _split_at_decimal_commas(header, rows):
        rows, usual_mark = [(number, [",".join(cells)]) for number, cells in rows], None
    elif len(header) < 2:
        _check_not_split(rows, sheet.separator)
    count_column, payment_columns = _columns(header, rows)
    for column in payment_columns:
        _check_not_money(sheet, rows, column)
    if len(payment_columns) > 1:
        _check_equal_lengths(rows, payment_columns)
    payments = _numbers(rows, payment_columns, usual_mark)
    for (number, _), payment in zip(cycle(rows), payments):
        if abs(payment) > MAX_PAYMENT:
            raise InputError(f"row {number}: {payment:g} is over the limit of {MAX_PAYMENT:g}.")
    order = range(len(rows)) if count_column is None else _order(rows, count_column)
    starts = range(0, len(payments), len(rows))
    return [[payments[start + index] for index in order] for start in starts]


def _starts_data(cells: list[str]) -> bool:
    first = next(filter(None, cells))
    return is_meant_as_number(first) or bool(_SLIP.fullmatch(folded(first)))


def _choice_columns(header: list[str]) -> list[tuple[int, int]]:
    """The choice and the place of each column such as "payment 2", where k stands beside them."""
    matches = [_CHOICE_HEADING.fullmatch(folded(heading)[:60]) for heading in header]
    found = sorted((int(match[1]), place) for place, match in enumerate(matches) if match)
    return found if len(found) > 1 and list(columns_named(header, _NAMES)) == ["k"] else []


def _names_every_column(cells: list[str]) -> bool:
    return len(columns_named(cells, _NAMES)) == 2 or bool(_choice_columns(cells))


def _holds_numbers(sheet: Sheet) -> bool:
    return any(_starts_data(cells) or _names_every_column(cells) for _, cells in sheet.head())


def _header_and_body(sheet: Sheet) -> tuple[list[str], list[Row]]:
    """The header, if there is one, and the rows of numbers. Titles are dropped."""
    header: list[str] = []
    start = 0
    head = sheet.head()
    for _, cells in head:
        if _starts_data(cells):
            break
        start += 1
        named = columns_named(cells, _NAMES)
        if "payment" in named or list(filter(None, map(folded, cells))) == ["k"]:
            header = cells
        if _names_every_column(cells):
            header = cells
            break
    if start and not header:
        number, cells = head[start - 1]
        if _WORD_AND_NUMBER.fullmatch(text := " ".join(cells)):
            raise InputError(
                f"row {number}: {quoted(text)} could be a title or the first payment. "
                "Write the number alone, or put the heading 'payment' under the title."
            )
    rows = list(islice(sheet.rows(), start, start + MAX_JURORS + 1))
    if not rows:
        raise InputError("there are no payments. Give one a line, or the columns k and payment.")
    if len(rows) > MAX_JURORS:
        raise InputError(
            f"row {rows[-1][0]} is payment number {len(rows):,}, "
            f"and a jury has at most {MAX_JURORS:,} seats."
        )
    return header, rows


def _split_at_decimal_commas(header: list[str], rows: list[Row]) -> bool:
    """Whether rows such as -2,5 are single numbers, because what stands first cannot be k."""
    lines = [folded(",".join(cells)) for _, cells in rows]
    if len(header) > 1 or not all(map(_DECIMAL_COMMA.fullmatch, lines)):
        return False
    wholes = [line.split(",")[0] for line in lines]
    return bool(header) or wholes.count("0") > 1 or any(whole[0] == "-" for whole in wholes)


def _check_not_split(rows: list[Row], separator: str | None) -> None:
    """Rows such as 1,000 and 2,000 would pass for k and a payment."""
    lines = [(separator or "").join(filter(None, cells)) for _, cells in rows]
    if separator and all(separator in line and _GROUPED.fullmatch(line) for line in lines):
        raise InputError(
            f"row {rows[0][0]}: {quoted(lines[0])} could be one number, or k and a payment. "
            "Write plain numbers, such as 1000 or 1.05, or head two columns k and payment."
        )


def _check_not_money(sheet: Sheet, rows: list[Row], column: int) -> None:
    """Look for a currency in the payments' heading, a title, a comment or a column of units."""
    above = [row for row in sheet.head() if row[0] < rows[0][0]]
    titles = list(sheet.comments)
    for number, cells in above:
        if number == above[-1][0] or "k" in columns_named(cells, _NAMES):
            # A heading with spaces in it may have been split, so the rest of the row goes with it.
            heading = " ".join(cells[column : None if sheet.separator == " " else column + 1])
            if mentions_currency(heading):
                raise money_error(f"row {number}", heading)
        if "k" not in columns_named(cells, _NAMES):
            titles.append((number, " ".join(filter(None, cells))))
    for number, title in titles:
        if declares_currency(title):
            raise money_error(f"row {number}", title)
    for cell in filter(is_currency, rows[0][1]):
        raise money_error(f"row {rows[0][0]}", cell)


def _columns(header: list[str], rows: list[Row]) -> tuple[int | None, list[int]]:
    """The places of k, if it is given, and of the payments."""
    used = sorted({place for _, cells in rows for place, cell in enumerate(cells) if cell})
    named = columns_named(header, _NAMES)
    for role, places in named.items():
        if len(places) > 1:
            both = " and ".join(quoted(header[place]) for place in places)
            raise InputError(f"the columns {both} could each be the {role}. Keep one.")
    if _names_every_column(header):
        for number, cells in rows:
            if any(cells[len(header) :]):
                raise InputError(
                    f"row {number} has more cells than the header. If its comma is a decimal "
                    "mark, write a point, or separate the columns with semicolons."
                )
        return named["k"][0], named.get("payment") or _in_order(_choice_columns(header))
    if len(used) == 1 and "k" in named:
        raise InputError("there is a column k, but no column of payments. Add one.")
    if len(used) == 1:
        return None, used
    if len(used) == 2:
        payment_first = len(header) > 1 and named.get("payment") == used[:1]
        return (used[1], used[:1]) if payment_first else (used[0], used[1:])
    number = next(number for number, cells in rows if any(cells[used[2] :]))
    raise InputError(
        f"row {number} has more than two columns, and no header says which is which. "
        "Give one payment a line, or head two columns k and payment. For a table for each "
        "choice, head them k, payment 1, payment 2 and so on."
    )


def _in_order(choice_columns: list[tuple[int, int]]) -> list[int]:
    choices = [choice for choice, _ in choice_columns]
    if choices != list(range(1, len(choices) + 1)):
        raise InputError(
            f"there are payments for the choices {', '.join(map(str, choices)):.60}. "
            f"Number the columns from 1 to {len(choices)}, each once."
        )
    return [place for _, place in choice_columns]


def _check_equal_lengths(rows: list[Row], columns: list[int]) -> None:
    lengths = [sum(any(cells[column : column + 1]) for _, cells in rows) for column in columns]
    for choice, (column, length) in enumerate(zip(columns, lengths, strict=True), start=1):
        if length < max(lengths):
            gap = next(number for number, cells in rows if not any(cells[column : column + 1]))
            raise InputError(
                f"row {gap}: choice {choice} has {length:,} payments, but choice "
                f"{lengths.index(max(lengths)) + 1} has {max(lengths):,}. "
                "Give each choice one payment for every k."
            )


def _numbers(rows: list[Row], columns: list[int], usual_mark: str | None) -> list[float]:
    """The columns' numbers, end to end. They are read together, as they share a decimal mark."""
    cells = [
        (f"row {number}", "".join(row[column : column + 1]))
        for column in columns
        for number, row in rows
    ]
    return read_numbers(cells, usual_mark)


def _order(rows: list[Row], column: int) -> list[int]:
    """The index of the row for each k from 1 up."""
    # One decimal number a line looks like k and a whole payment, so say how to tell them apart.
    decimal = all(_DECIMAL_COMMA.fullmatch(",".join(cells)) for _, cells in rows)
    hint = " If each row is one number with a decimal comma, head the file 'payment'." * decimal
    indices: dict[int, int] = {}
    for index, count in enumerate(_numbers(rows, [column], ".")):
        number = rows[index][0]
        if not (count.is_integer() and 1 <= count <= MAX_JURORS):
            raise InputError(
                f"row {number}: k is {count:g}, but it counts the jurors who voted alike, "
                f"a whole number from 1 to {MAX_JURORS:,}.{hint}"
            )
        if indices.setdefault(int(count), index) != index:
            first = rows[indices[int(count)]][0]
            raise InputError(f"row {number} repeats k = {count:g} from row {first}.{hint}")
    for expected, found in enumerate(sorted(indices), start=1):
        if found != expected:
            raise InputError(
                f"k = {expected} is missing; the next is k = {found} in row "
                f"{rows[indices[found]][0]}. Give every k from 1 to the jury's size.{hint}"
            )
    return [indices[count] for count in sorted(indices)]
