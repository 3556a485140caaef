"""What the court's commands share in printing: a result as JSON or in words, and progress."""

from collections.abc import Callable
from typing import Any, Protocol, TypeVar

from triobol.cli.render.output import notice, print_json
from triobol.court.session import Outcome
from triobol.text import printable


class Result(Protocol):
    def document(self) -> dict[str, Any]: ...


Shown = TypeVar("Shown", bound=Result)
Done = TypeVar("Done", bound=Outcome)


def show(result: Shown, print_words: Callable[[Shown], None], as_json: bool) -> None:
    if as_json:
        print_json(result.document())
    else:
        print_words(result)


def conclude(outcome: Done, describe: Callable[[Done], str], as_json: bool) -> None:
    """Report a command that sends transactions. It may have found none to be needed."""
    if as_json:
        print_json(outcome.document())
        return
    for receipt in outcome.transactions:
        notice(f"Transaction {receipt.transaction_hash}, {receipt.gas_used:,} gas.")
    _print_line(describe(outcome))


def announcer(as_json: bool) -> Callable[[str], None]:
    """Prints news as it comes. That is the result, unless the result is JSON."""
    return notice if as_json else _print_line


def _print_line(text: str) -> None:
    print(printable(text), flush=True)
