"""A court's settings: from flags, or else from a TOML file, or else by default."""

import re
import tomllib
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable
from dataclasses import dataclass
from difflib import get_close_matches
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any

from triobol.cli.flags import chain as chain_flags
from triobol.cli.flags import values
from triobol.errors import InputError
from triobol.files.documents import check_format, read_bytes
from triobol.files.tabular.encodings import open_text
from triobol.formatting import duration

DAY = 86_400
MAX_PERIOD = 365 * DAY
MAX_SEED_DELAY = 256
MAX_SETTINGS_BYTES = 100_000
_SECONDS_IN = {
    **dict.fromkeys(("", "s", "sec", "second", "seconds"), 1),
    **dict.fromkeys(("m", "min", "minute", "minutes"), 60),
    **dict.fromkeys(("h", "hour", "hours"), 3_600),
    **dict.fromkeys(("d", "day", "days"), DAY),
    **dict.fromkeys(("w", "week", "weeks"), 7 * DAY),
}
_PERIOD = re.compile(r"(\d{1,20}(?:\.\d{1,9})?)\s*([a-z]*)", re.ASCII)


def period(text: str, shortest: int = 1) -> int:
    """A length of time, in seconds."""
    match = _PERIOD.fullmatch(text.strip().lower())
    if match is None or match[2] not in _SECONDS_IN:
        raise ArgumentTypeError(f"{text[:40]!r} is not a period such as 90s, 30m, 12h or 3d")
    seconds = Fraction(match[1]) * _SECONDS_IN[match[2]]
    if seconds.denominator != 1 or not shortest <= seconds <= MAX_PERIOD:
        raise ArgumentTypeError(
            f"must be whole seconds, from {shortest} to {duration(MAX_PERIOD)}, not {text}"
        )
    return int(seconds)


@dataclass(frozen=True, slots=True)
class Setting:
    parse: Callable[[str], Any]
    metavar: str
    help: str
    default: int | None = None


SETTINGS = {
    "unit": Setting(
        values.positive_amount, "AMOUNT", "what a unit of effort is worth, such as 0.01ether"
    ),
    "absence_penalty": Setting(
        values.positive_amount,
        "AMOUNT",
        "what an absent juror loses beyond the table's worst loss (default: one unit)",
    ),
    "wait_period": Setting(period, "TIME", "to wait for enough jurors (default: 1d)", DAY),
    "commit_period": Setting(period, "TIME", "to commit (default: 1d)", DAY),
    "reveal_period": Setting(period, "TIME", "to reveal (default: 1d)", DAY),
    "appeal_period": Setting(period, "TIME", "to appeal (default: 1d)", DAY),
    "evidence_period": Setting(
        partial(period, shortest=0),
        "TIME",
        "of the commit period that runs even if all have committed (default: 0)",
        0,
    ),
    "seed_delay": Setting(
        values.whole_number(1, MAX_SEED_DELAY),
        "BLOCKS",
        "from asking for a seed to the block that gives it (default: 4)",
        4,
    ),
    "randomness": Setting(
        chain_flags.address, "ADDRESS", "an IRandomness to use in place of block hashes"
    ),
}
# These have their flags among those of every chain command.
_PARSERS: dict[str, Callable[[str], Any]] = {
    "chain": chain_flags.chain,
    "confirmations": chain_flags.confirmations,
    **{name: setting.parse for name, setting in SETTINGS.items()},
}
_DEFAULTS = {"confirmations": 1, **{name: setting.default for name, setting in SETTINGS.items()}}


def add_settings_arguments(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("court", "A flag overrides the settings file.")
    group.add_argument(
        "--settings", type=Path, metavar="FILE", help="TOML, such as deploy/sepolia.toml"
    )
    for name, setting in SETTINGS.items():
        flag = f"--{name.replace('_', '-')}"
        group.add_argument(flag, type=setting.parse, metavar=setting.metavar, help=setting.help)


def apply_settings(arguments: Namespace) -> None:
    """Fill in each setting that no flag gave."""
    from_file = {} if arguments.settings is None else read_settings(arguments.settings)
    for name, value in (_DEFAULTS | from_file).items():
        if getattr(arguments, name) is None:
            setattr(arguments, name, value)
    if arguments.unit is None:
        raise InputError("Say what a unit of effort is worth with --unit, such as 0.01ether.")
    arguments.absence_penalty = arguments.absence_penalty or arguments.unit


def read_settings(path: Path) -> dict[str, Any]:
    content = read_bytes(path, MAX_SETTINGS_BYTES)
    try:
        # Editors and web pages leave old line ends and no-break spaces, which TOML refuses.
        text = "\n".join(open_text(content).read().splitlines()).replace("\xa0", " ")
        document = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path} is not valid TOML: {error}. Put text in quotes.") from None
    except (ValueError, RecursionError):
        raise InputError(f"{path} is not a settings file. Save it as UTF-8 text.") from None
    check_format(document, path)
    settings = {}
    for key, value in document.items():
        name = key.lower().replace("-", "_")
        if name in settings:
            raise InputError(f"{path} sets {name} twice. Keep one.")
        if name != "format":
            settings[name] = _parse(path, name, value)
    if not settings:
        raise InputError(f"{path} sets nothing. Fill it in, or drop --settings.")
    return settings


def _parse(path: Path, name: str, value: object) -> Any:
    if name not in _PARSERS:
        guess = get_close_matches(name, _PARSERS, n=1)
        hint = f"Did you mean {guess[0]}?" if guess else f"There are: {', '.join(_PARSERS)}."
        raise InputError(f"{path}: there is no setting {name[:40]!r}. {hint}")
    try:
        return _PARSERS[name](str(value))
    except ArgumentTypeError as error:
        raise InputError(f"{path}: {name}: {str(error).rstrip('.')}.") from None
