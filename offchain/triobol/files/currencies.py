"""Noticing that a table's payments are money, which would be misread as units of effort."""

import re

from triobol.errors import InputError
from triobol.files.tabular.cells import folded, quoted

_CURRENCY = (
    r"(?:(?<![a-z])(?:[gkm]?wei|w?eth|ethers?|finney|szabo|pnk|x?dai|usd[ct]?|eur|gbp|tokens?"
    r"|dollars?|euros?|cents?)(?![a-z])|[$€£¥ξ])"
)
_MENTIONED = re.compile(_CURRENCY)
# As in "in wei", "(ETH)", "unit: gwei" and "payment_wei", but not "a unit is 0.001 ether".
_DECLARED = re.compile(
    rf"(?:^|\bin |[(\[_]|(?:units?|currency) ?[:=] ?|(?:payment|amount)s? ){_CURRENCY}"
)


def is_currency(cell: str) -> bool:
    return bool(_MENTIONED.fullmatch(folded(cell)))


def mentions_currency(heading: str) -> bool:
    return bool(_MENTIONED.search(folded(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading))))


def declares_currency(title: str) -> bool:
    return bool(_DECLARED.search(folded(title)))


def money_error(place: str, text: str) -> InputError:
    return InputError(
        f"{place}: {quoted(text)} says that the payments are money, but a table is in units of "
        "effort. Divide them by what one unit is worth, name no currency, and give that worth "
        "as --unit where a command asks for it."
    )
