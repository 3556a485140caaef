"""Currencies: prices in a network's own coin, and noticing that a table's payments are money."""

import re
from typing import NamedTuple

from triobol import checks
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
# The coins in which networks pay fees. Each divides into 10^18 wei, as ether does.
_COINS = {"eth": "ether", "ether": "ether", "dai": "xdai", "xdai": "xdai", "matic": "pol"}
_COINS |= {coin: coin for coin in ("pol", "bnb", "avax", "celo")}
_PRICE = re.compile(r"(.*[\d.])\s*([a-z]+)")


class Price(NamedTuple):
    wei: int
    coin: str | None
    """None for an amount in wei or gwei, which every coin has."""


def read_price(name: str, value: object, lowest: int = 0) -> Price:
    """Whole wei, or text such as 0.002ether or 5xdai."""
    match = _PRICE.fullmatch(value.strip().lower()[:200]) if isinstance(value, str) else None
    if match is None or match[2] in ("wei", "gwei"):
        return Price(checks.amount(name, value, lowest), None)
    if match[2] not in _COINS:
        raise InputError(
            f"{name} is {quoted(match[0])}, but must be in the coin that the court's fees are in: "
            f"one of {', '.join(dict.fromkeys(_COINS.values()))}. For another coin, give it in wei."
        )
    try:
        return Price(checks.amount(name, f"{match[1]}ether", lowest), _COINS[match[2]])
    except InputError as error:
        raise InputError(str(error).replace(f"{match[1]}ether", match[0])) from None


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
