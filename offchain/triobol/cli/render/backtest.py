"""A back-test in the terminal."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from rich.console import Console

from triobol.amounts import format_ether
from triobol.cli.render.output import console, grid
from triobol.cli.render.votes import record_lines
from triobol.formatting import count
from triobol.text import printable

Document = Mapping[str, Any]

_UNITS = {"effort": "units of effort", "wei": "ether", "pnk_wei": "PNK"}
_DUST = 1e-10
_SHOWN_JURORS = 8
_SHOWN_BLIND = 3
_SHOWN_MISMATCHES = 5


def print_backtest(document: Document, is_kleros: bool, output: Path | None) -> None:
    screen, used = console(), document["counted"]
    against = "the final ruling" if document["against"] == "ruling" else "each jury's majority"
    screen.print(
        f"Replayed {_juries(used['juries'])} under "
        f"{printable(document['rule'])}. Votes are judged against {against}."
    )
    for account in document["accounts"]:
        screen.print(_conclusion(account), style="bold")
    if document["penalties"]:
        screen.print(_penalties(document["penalties"]))
    for account in document["accounts"]:
        _print_account(screen, account, used["jurors"])
    refusal = "is a vote like any other" if is_kleros else "counts as a choice, with its pay capped"
    lost = "the stake" if is_kleros else "the deposit"
    screen.print("", *record_lines(document["record"]), sep="\n")
    screen.print(f"An absent seat loses {lost}, and a refusal {refusal}.")
    if repeated := used["repeated_seats"]:
        screen.print(
            f"A juror is paid for each seat that she has in a jury. Repeated seats: {repeated:,}."
        )
    if left_out := used["juries_left_out"]:
        screen.print(f"Left out {_juries(left_out)} for lack of a table or a ruling.")
    screen.print(
        "Votes are held fixed: jurors who were paid otherwise might have voted otherwise. Each "
        "way of voting without reading is tried for one juror at a time. It would also save her "
        "effort, which is not counted here."
    )
    if output is not None:
        screen.print(f"Wrote {printable(str(output))}.")


def _amounts_of(account: Document) -> Callable[[float | str | None], str]:
    """Shows as 0 the dust that is left when a sum is shared."""
    scale = max(abs(float(each["per_seat"])) for each in account["strategies"].values())
    return lambda value: "0" if value and abs(float(value)) < _DUST * scale else _amount(value)


def _amount(value: float | str | None) -> str:
    if value is None:
        return "none"
    if isinstance(value, str):
        return format_ether(int(value), 5)
    return f"{value:.0f}" if 1e5 <= abs(value) < 1e15 else f"{value:.5g}"


def _title(strategy: str, account: Document) -> str:
    chance = "a coin" if "always_3" not in account["strategies"] else "at random"
    return {"recorded": "as recorded", "coin": chance}.get(
        strategy, strategy.replace("_", " vote ")
    )


def _best_blind(account: Document) -> list[str]:
    """The ways of voting without reading, the best paid first."""
    strategies = account["strategies"]
    return sorted(list(strategies)[1:], key=lambda name: -float(strategies[name]["total"]))


def _conclusion(account: Document) -> str:
    strategies, amount = account["strategies"], _amounts_of(account)
    best = _best_blind(account)[0]
    return (
        f"In {_UNITS[account['unit']]}, jurors earn {amount(strategies['recorded']['per_seat'])} "
        f'a seat. The best way to vote without reading, "{_title(best, account)}", earns '
        f"{amount(strategies[best]['per_seat'])}."
    )


def _penalties(penalties: Document) -> str:
    differing = [
        f" Case {printable(each['case'])}"
        + (f", hearing {printable(each['round'])}," if each["round"] else "")
        + f" records {_amount(each['recorded_pnk_wei'])} PNK, and the rule gives "
        f"{_amount(each['replayed_pnk_wei'])}."
        for each in penalties["mismatches"][:_SHOWN_MISMATCHES]
    ]
    return (
        f"The recorded penalties are reproduced in {penalties['matched']:,} of "
        f"{count(penalties['compared'], 'hearing')}.{''.join(differing)}"
    )


def _print_account(screen: Console, account: Document, jurors: int) -> None:
    unit, amount = _UNITS[account["unit"]], _amounts_of(account)
    strategies = grid(
        unit, "a seat", "when present", "gain a seat, 95% interval", "jurors who gain", left=1
    )
    for name, strategy in account["strategies"].items():
        strategies.add_row(
            _title(name, account),
            amount(strategy["per_seat"]),
            amount(strategy["per_seat_when_present"]),
            " to ".join(map(amount, strategy.get("advantage_interval") or ())),
            f"{strategy['jurors_better_off']:,} of {jurors:,}" if name != "recorded" else "",
        )
    best = _best_blind(account)[:_SHOWN_BLIND]
    shown = [name for name in account["strategies"] if name in ("recorded", *best)]
    busiest = grid("juror", "seats", *(_title(name, account) for name in shown), left=1)
    for juror in account["jurors"][:_SHOWN_JURORS]:
        earned = (amount(juror[name]) for name in shown)
        busiest.add_row(printable(juror["juror"]), f"{juror['seats']:,}", *earned)
    screen.print("", strategies, "", busiest, sep="\n")
    if jurors > _SHOWN_JURORS:
        screen.print(f"... and {jurors - _SHOWN_JURORS:,} more. -o FILE lists them all.")
    cost = account["court_cost"]
    screen.print(
        f"\nThe court pays {amount(cost['total'])} {unit} in all, after jurors' losses. That is "
        f"{amount(cost['per_jury'])} for the average jury, and {amount(cost['dearest_jury'])} for "
        f"the most expensive. Jurors who end with a loss: {account['jurors_who_lose']:,} of "
        f"{jurors:,}."
    )


def _juries(number: int) -> str:
    return f"{number:,} {'jury' if number == 1 else 'juries'}"
