"""The flags that choose a payment rule, shared by `table` and `backtest`."""

from argparse import Namespace, _ActionsContainer
from pathlib import Path
from typing import Any

from triobol.cli.flags import values
from triobol.files.rules import DEFAULT_THRESHOLD_AWARD, RULE_TERMS
from triobol.game.table import MAX_PAYMENT

RULES = {
    "threshold": "the majority gets a fixed award, and the minority nothing",
    "award-loss": "the majority shares an award, and the minority shares a loss",
    "kleros": "the majority shares all fees and the minority's stakes",
}
_payment = values.number(0, MAX_PAYMENT)


def add_rule_arguments(parser: _ActionsContainer, *rules: str) -> None:
    """Add the flags that these rules take."""
    awards = {
        "threshold": f"each majority juror's award (default: {DEFAULT_THRESHOLD_AWARD:g})",
        "award-loss": "the total that the majority shares (default: 1 for each seat)",
    }
    if described := [awards[rule] for rule in rules if rule in awards]:
        parser.add_argument("--award", type=_payment, help="; or ".join(described))
    if "award-loss" in rules:
        parser.add_argument(
            "--loss", type=_payment, help="the total that the minority loses (default: the award)"
        )
    if "kleros" not in rules:
        return
    parser.add_argument("--fee", type=_payment, help="the fee for each seat, in units of effort")
    parser.add_argument(
        "--stake", type=_payment, help="what a juror in the minority loses, in units of effort"
    )
    parser.add_argument(
        "--courts",
        type=Path,
        metavar="FILE",
        help="take the fee and stake from Kleros's courts.v1 or courts.v2 JSON file",
    )
    parser.add_argument(
        "--kleros-court",
        metavar="ID",
        help="the id or name of a court in that file (default: the General Court)",
    )
    parser.add_argument(
        "--token-price",
        metavar="AMOUNT",
        help="the price of one PNK, Kleros's token, such as 0.00001ether or 0.025xdai",
    )
    parser.add_argument(
        "--effort-cost",
        metavar="AMOUNT",
        help="with --courts: what one unit of effort costs a juror, in the coin of the court's "
        "fees, such as 0.002ether or 5xdai",
    )


def terms_from(arguments: Namespace, *rules: str) -> dict[str, Any]:
    """The flags that `add_rule_arguments` added for these rules, as keywords for the API."""
    return {term: getattr(arguments, term) for rule in rules for term in RULE_TERMS[rule]}
