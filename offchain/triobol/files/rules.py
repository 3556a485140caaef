"""A known payment rule with its terms, which the user states or takes from a Kleros court file."""

from collections.abc import Mapping
from typing import Any

from triobol import checks
from triobol.errors import InputError
from triobol.files.currencies import read_price
from triobol.files.kleros import read_court
from triobol.game.rules import award_loss_table, kleros_table, threshold_table
from triobol.game.table import MAX_JURORS, MAX_PAYMENT, Table

RULE_TERMS = {
    "threshold": ("award",),
    "award-loss": ("award", "loss"),
    "kleros": ("fee", "stake", "courts", "kleros_court", "token_price", "effort_cost"),
}
DEFAULT_THRESHOLD_AWARD = 3.0
_STATED = {"fee", "stake"}
_FROM_FILE = {"courts", "token_price", "effort_cost"}


class Rule:
    """Gives a table for each jury size. A term that is None counts as not given.

    `terms` holds the award, loss, fee or stake in units of effort, wherever they came from.
    """

    def __init__(self, name: str, **terms: object) -> None:
        self.name = checks.one_of("rule", name, RULE_TERMS)
        given = {term: value for term, value in terms.items() if value is not None}
        if stray := [term for term in given if term not in RULE_TERMS[self.name]]:
            raise InputError(f"{flag_name(stray[0])} does not go with the {self.name} rule.")
        self._court: dict[str, Any] | None = None
        if self.name == "kleros" and given.keys() != _STATED:
            given, self._court = _court_terms(given)
        self.terms = {
            term: checks.number(term, value, 0, MAX_PAYMENT) for term, value in given.items()
        }

    def table(self, jurors: int) -> Table:
        jurors = checks.whole_number("jurors", jurors, 1, MAX_JURORS)
        if self.name == "threshold":
            return threshold_table(jurors, self.terms.get("award", DEFAULT_THRESHOLD_AWARD))
        if self.name == "award-loss":
            award = self.terms.get("award", float(jurors))
            return award_loss_table(jurors, award, self.terms.get("loss", award))
        table = kleros_table(jurors, self.terms["fee"], self.terms["stake"])
        if self._court is None:
            return table
        court_name = self._court["name"] or f"court {self._court['id']}"
        details = {**table.details, "kleros_court": self._court}
        return Table(table.payments, f"Kleros {court_name}", details)


def flag_name(term: str) -> str:
    return f"--{term.replace('_', '-')}"


def _court_terms(given: Mapping[str, object]) -> tuple[dict[str, object], dict[str, Any]]:
    """A Kleros court's fee and stake in units of effort, and a record of where they came from."""
    if given.keys() - {"kleros_court"} != _FROM_FILE:
        raise InputError(
            "Kleros's rule takes either --fee and --stake, in units of effort, or all of "
            "--courts FILE, --token-price AMOUNT and --effort-cost AMOUNT. "
            f"You gave {', '.join(map(flag_name, given)) or 'none of them'}."
        )
    token_price, token_coin = read_price("token_price", given["token_price"])
    effort_cost, effort_coin = read_price("effort_cost", given["effort_cost"], lowest=1)
    if token_coin and effort_coin and token_coin != effort_coin:
        raise InputError(
            f"--token-price is in {token_coin}, but --effort-cost is in {effort_coin}. "
            "Give both in the coin that the court's fees are in."
        )
    wanted = str(given["kleros_court"]) if "kleros_court" in given else None
    court = read_court(checks.path("courts", given["courts"]), wanted)
    stake = float(court.stake_wei(token_price) / effort_cost)
    return {"fee": court.fee_wei / effort_cost, "stake": stake}, {
        "id": court.id,
        "name": court.name,
        "fee_wei": str(court.fee_wei),
        "stake_token_wei": str(court.stake_token_wei),
        "token_price_wei": str(token_price),
        "effort_cost_wei": str(effort_cost),
    }
