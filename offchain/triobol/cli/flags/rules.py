"""The flags that choose a payment rule, shared by `table` and `backtest`."""

from argparse import Namespace, _ActionsContainer
from collections.abc import Callable
from functools import partial
from pathlib import Path

from triobol.cli.flags import values
from triobol.errors import InputError
from triobol.files.kleros import read_court
from triobol.game.rules import award_loss_table, kleros_table, threshold_table
from triobol.game.table import MAX_PAYMENT, Table

RULES = {
    "threshold": "the majority gets a fixed award, and the minority nothing",
    "award-loss": "the majority shares an award, and the minority shares a loss",
    "kleros": "the majority shares all fees and the minority's stakes",
}
RULE_FLAGS = {
    "threshold": ("award",),
    "award-loss": ("award", "loss"),
    "kleros": ("fee", "stake", "courts", "kleros_court", "token_price", "effort_cost"),
}
DEFAULT_THRESHOLD_AWARD = 3.0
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
    parser.add_argument("--fee", type=_payment, help="a seat's fee, in units of effort")
    parser.add_argument("--stake", type=_payment, help="a seat's stake at risk, in units of effort")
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
        type=values.amount,
        metavar="AMOUNT",
        help="with --courts: the price of one PNK, such as 0.00001ether",
    )
    parser.add_argument(
        "--effort-cost",
        type=values.positive_amount,
        metavar="AMOUNT",
        help="with --courts: what one unit of effort costs a juror, such as 0.002ether",
    )


def rule_from(arguments: Namespace) -> Callable[[int], Table]:
    """The chosen rule, which gives a table for each jury size."""
    if arguments.rule == "kleros":
        return _kleros_rule(arguments)
    award = arguments.award
    if arguments.rule == "threshold":
        return partial(threshold_table, award=DEFAULT_THRESHOLD_AWARD if award is None else award)

    def award_loss(jurors: int) -> Table:
        total = float(jurors) if award is None else award
        return award_loss_table(jurors, total, total if arguments.loss is None else arguments.loss)

    return award_loss


def given_flags(arguments: Namespace, names: tuple[str, ...]) -> list[str]:
    """Those of these flags that are on the command line, as they are typed."""
    return [f"--{name.replace('_', '-')}" for name in names if getattr(arguments, name) is not None]


def _kleros_rule(arguments: Namespace) -> Callable[[int], Table]:
    direct = given_flags(arguments, ("fee", "stake"))
    from_file = given_flags(arguments, ("courts", "token_price", "effort_cost"))
    if len(direct) == 2 and not from_file and arguments.kleros_court is None:
        return partial(kleros_table, fee=arguments.fee, stake=arguments.stake)
    if direct or len(from_file) < 3:
        raise InputError(
            "Kleros's rule takes either --fee and --stake, in units of effort, or all of "
            "--courts FILE, --token-price AMOUNT and --effort-cost AMOUNT. "
            f"You gave {', '.join(direct + from_file) or 'none of them'}."
        )
    court = read_court(arguments.courts, arguments.kleros_court)
    fee = court.fee_wei / arguments.effort_cost
    stake = float(court.stake_wei(arguments.token_price) / arguments.effort_cost)
    source = {
        "id": court.id,
        "name": court.name,
        "fee_wei": str(court.fee_wei),
        "stake_token_wei": str(court.stake_token_wei),
        "token_price_wei": str(arguments.token_price),
        "effort_cost_wei": str(arguments.effort_cost),
    }

    def court_table(jurors: int) -> Table:
        table = kleros_table(jurors, fee, stake)
        name = f"Kleros {court.name or f'court {court.id}'}"
        return Table(table.payments, name, {**table.details, "kleros_court": source})

    return court_table
