"""Games that bot jurors play on a chain."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

from triobol import checks
from triobol.api.connection import AccountLike, ChainLike, connect
from triobol.api.model import population_for
from triobol.bots import demo, hosting
from triobol.bots.demo import Demo
from triobol.bots.game import Spectator
from triobol.bots.plan import MAX_PERIOD, MAX_POOL, MAX_ROUNDS, Plan
from triobol.bots.recovery import Recovery, recover
from triobol.bots.results import GameResult, GameStart, RoundResult
from triobol.bots.venues import Venue, users_node
from triobol.errors import InputError
from triobol.files.atomic import check_writable
from triobol.files.overwriting import protecting
from triobol.files.tables import read_table
from triobol.game.docket import Prior
from triobol.game.population import DEFAULT_INITIAL_EFFORT, DEFAULT_ROUNDS, Feedback, Population
from triobol.game.table import Table
from triobol.simulate.engines import MAX_INITIAL_EFFORT

__all__ = [
    "Demo",
    "GameResult",
    "GameStart",
    "Recovery",
    "RoundResult",
    "play_demo",
    "play_table",
    "plot_games",
    "recover_games",
]

_PLOT_SUFFIXES = (".png", ".svg", ".pdf")


def play_table(
    table: Table | Path | str,
    population: Population | Path | str | None = None,
    *,
    rounds: int = DEFAULT_ROUNDS,
    pool: int | None = None,
    seed: int = 0,
    unit: int | str | None = None,
    relay: bool = False,
    period: int | None = None,
    initial_effort: float = DEFAULT_INITIAL_EFFORT,
    informed_share: float | None = None,
    feedback: Feedback | str | None = None,
    effort_family: str | None = None,
    effort_rate: float | None = None,
    effort_ceiling: float | None = None,
    prior: Prior | None = None,
    choices: int | None = None,
    keeper_pay: int | str = 0,
    anvil: bool = False,
    chain: ChainLike | None = None,
    account: AccountLike | None = None,
    confirm: bool | Callable[[str], bool] = False,
    plot: Path | str | None = None,
    on_start: Callable[[GameStart], object] | None = None,
    on_round: Callable[[RoundResult], object] | None = None,
    on_end: Callable[[GameResult], object] | None = None,
) -> GameResult:
    """Deploy a court with `table`, and have bots judge one dispute in each round.

    The bots follow `population`, or else the model that the table records. They play on a new
    eth-tester chain, on a new anvil, or on your `chain` with money lent by `account`. Unless that
    chain is local, `confirm` must be True, or a function that answers a question with True.
    """
    spectator = _spectator(on_start, on_round, on_end)
    if checks.flag("anvil", anvil) and chain is not None:
        raise InputError("anvil=True starts a chain of its own, so leave out chain.")
    if (chain is None) != (account is None):
        raise InputError("To play on a node, give both chain and the account that funds the bots.")
    agreed = not callable(confirm) and checks.flag("confirm", confirm)
    with protecting([table, population], [_plot_file(plot)]):
        if not isinstance(table, Table):
            table = read_table(checks.path("table", table))
        plan = Plan.of(
            table,
            population_for(
                table,
                population,
                informed_share=informed_share,
                feedback=feedback,
                effort_family=effort_family,
                effort_rate=effort_rate,
                effort_ceiling=effort_ceiling,
                prior=prior,
                choices=choices,
            ),
            initial_effort=checks.number("initial_effort", initial_effort, 0, MAX_INITIAL_EFFORT),
            rounds=checks.whole_number("rounds", rounds, 1, MAX_ROUNDS),
            pool=None if pool is None else checks.whole_number("pool", pool, 1, MAX_POOL),
            seed=checks.seed(seed),
            unit_wei=None if unit is None else checks.amount("unit", unit, 1),
            relay=checks.flag("relay", relay),
            period=None if period is None else checks.whole_number("period", period, 1, MAX_PERIOD),
            keeper_pay=checks.amount("keeper_pay", keeper_pay, 0),
        )
        plan.warn_of_rounding()
        if chain is None or account is None:
            with hosting.private_game(plan, anvil=anvil) as game:
                result = game.play(spectator)
        else:
            agrees = confirm if callable(confirm) else lambda question: agreed
            try:
                result = hosting.play_on_node(plan, _venue(chain, account), spectator, agrees)
            except hosting.InterruptedGameError as error:
                if plot is not None and error.result is not None:
                    # A plot that fails must not hide that the bots still hold money.
                    with suppress(InputError):
                        plot_games(error.result, plot)
                raise
        if plot is not None:
            plot_games(result, plot)
    return result


def play_demo(
    *,
    paper: bool = False,
    seed: int = 0,
    anvil: bool = False,
    plot: Path | str | None = None,
    on_start: Callable[[GameStart], object] | None = None,
    on_round: Callable[[RoundResult], object] | None = None,
    on_end: Callable[[GameResult], object] | None = None,
) -> Demo:
    """Design a table for 31 jurors and play it, or with `paper` play the paper's setting."""
    spectator, plot = _spectator(on_start, on_round, on_end), _plot_file(plot)
    show = demo.paper_setting if checks.flag("paper", paper) else demo.tour
    result = show(checks.seed(seed), spectator, anvil=checks.flag("anvil", anvil))
    if plot is not None:
        plot_games(result.games, plot)
    return result


def recover_games(chain: ChainLike, account: AccountLike) -> Recovery:
    """Take back what the account's interrupted games hold. It also ends one still being played."""
    return recover(_venue(chain, account))


def plot_games(games: GameResult | Sequence[GameResult], path: Path | str) -> None:
    """Draw games side by side, each with the model's forecast, as .png, .svg or .pdf."""
    from triobol.bots.plot import write_plot  # Matplotlib takes half a second to load.

    listed = games if isinstance(games, list | tuple) else [games]
    if not listed:
        raise InputError("games is empty. Give at least one result of play_table.")
    file = checks.path("path", path)
    _plot_file(file)
    write_plot([checks.instance("games", game, GameResult) for game in listed], file)


def _venue(chain: ChainLike, account: AccountLike) -> Venue:
    connection = connect(chain)
    return users_node(connection.sender, connection.signer(account))


def _spectator(on_start: object, on_round: object, on_end: object) -> Spectator:
    given: dict[str, Callable[..., object]] = {}
    for name, value in {"on_start": on_start, "on_round": on_round, "on_end": on_end}.items():
        if callable(value):
            given[name] = value
        elif value is not None:
            raise InputError(f"{name} must be a function, not {value!r:.40}.")
    return Spectator(**given)


def _plot_file(plot: object) -> Path | None:
    """Checked before the game, so that a long one is not lost."""
    if plot is None:
        return None
    path = checks.path("plot", plot)
    if path.suffix.lower() not in _PLOT_SUFFIXES:
        raise InputError(f"The plot {path} must end in one of {', '.join(_PLOT_SUFFIXES)}.")
    check_writable(path)
    return path
