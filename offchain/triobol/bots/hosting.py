"""A game from end to end: on a private chain, or on a node with money that must come back."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from triobol.bots.game import Game, Spectator
from triobol.bots.plan import Plan
from triobol.bots.results import GameResult
from triobol.bots.treasury import budget
from triobol.bots.venues import Venue, private_chain
from triobol.chain.transactions.sending import InsufficientFundsError
from triobol.errors import ChainError, InputError, TriobolWarning
from triobol.formatting import ether

# A game with this many votes and bots takes eth-tester about a minute.
LONG_GAME = 2_000
_HOW_TO_RECOVER = (
    "The bots may still hold money. To take it back, run 'triobol play --recover' with the same "
    "node and account."
)


class InterruptedGameError(ChainError):
    """The chain failed while the bots held money. `result` is the game, if it finished."""

    def __init__(self, cause: ChainError, result: GameResult | None) -> None:
        super().__init__(f"{cause} {_HOW_TO_RECOVER}", result.document() if result else None)
        self.result = result


@contextmanager
def private_game(plan: Plan, *, anvil: bool) -> Iterator[Game]:
    """A game that is ready to play, on eth-tester or else on an anvil that stops afterwards."""
    if not anvil and plan.votes + plan.pool >= LONG_GAME:
        warnings.warn(
            f"This game has {plan.votes:,} votes from {plan.pool:,} bots, which takes eth-tester "
            "a minute or more. With --anvil it runs several times as fast.",
            TriobolWarning,
            stacklevel=2,
        )
    with private_chain(plan.seed, anvil=anvil) as venue:
        yield Game(plan, venue)


def play_on_node(
    plan: Plan, venue: Venue, spectator: Spectator, agrees: Callable[[str], bool]
) -> GameResult:
    """Lend the bots the funder's money, play, and take it back. Real money needs agreement."""
    node, funder = venue.node, venue.funder.address
    venue.sender.wait_until_idle(funder)
    held, needed = node.balance(funder), budget(plan, venue)
    if held < needed:
        raise InsufficientFundsError(
            f"This game needs about {ether(needed)} for deposits, fees and gas, and "
            f"{funder} holds {ether(held)}. Fund it, or lower --unit, --pool or --rounds."
        )
    question = (
        f"Lend the bots about {ether(needed)} on {venue.name}? "
        "You get back all that is not spent on gas."
    )
    if not node.is_local and not agrees(question):
        raise InputError(f"{question} Nothing was sent. To agree, pass confirm=True.")

    game, result = Game(plan, venue), None
    try:
        result = game.play(spectator)
        game.close()
        return replace(result, spent_wei=held - node.balance(funder))
    except ChainError as error:
        raise InterruptedGameError(error, result) from None
    except BaseException as error:
        node.notify(_HOW_TO_RECOVER)
        error.add_note(_HOW_TO_RECOVER)
        raise
