"""A court's settings: each is the caller's, or else the TOML file's, or else the default."""

import math
import re
import tomllib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import timedelta
from difflib import get_close_matches
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any

from triobol import checks
from triobol.amounts import parse_units
from triobol.chain.addresses import checked_address
from triobol.chain.networks import parse_chain
from triobol.court.deployment.creation import DRAND_DELAY
from triobol.court.deployment.plan import DRAND, CourtPlan
from triobol.court.options import ZERO_ADDRESS
from triobol.errors import InputError
from triobol.files.documents import check_depth, check_format, naming, read_bytes
from triobol.files.tabular.encodings import open_text
from triobol.formatting import duration
from triobol.game.docket import MAX_CHOICES, check_prior
from triobol.game.settlement import tables_to_wei
from triobol.game.table import Table

DAY = 86_400
MAX_PERIOD = 365 * DAY
MAX_SEED_DELAY = 256
MAX_CONFIRMATIONS = 1_000
MAX_SETTINGS_BYTES = 100_000
_MOST_DOTS = 200
_SECONDS_IN = {
    **dict.fromkeys(("", "s", "sec", "second", "seconds"), 1),
    **dict.fromkeys(("m", "min", "minute", "minutes"), 60),
    **dict.fromkeys(("h", "hour", "hours"), 3_600),
    **dict.fromkeys(("d", "day", "days"), DAY),
    **dict.fromkeys(("w", "week", "weeks"), 7 * DAY),
}
_PERIOD = re.compile(r"(\d{1,20}(?:\.\d{1,9})?)\s*([a-z]*)", re.ASCII)
_BARE_FRACTION = re.compile(r"\d{0,30}\.\d{0,30}[1-9]0{0,30}", re.ASCII)


@dataclass(frozen=True, slots=True)
class DeploymentSettings:
    """Periods are in seconds, and amounts in wei. A `Fraction` is a number of units of effort."""

    unit: int
    absence_penalty: int | Fraction = Fraction(1)
    wait_period: int = DAY
    commit_period: int = DAY
    reveal_period: int = DAY
    appeal_period: int = DAY
    evidence_period: int = 0
    seed_delay: int = 4
    randomness: str | None = None
    chain: int | None = None
    confirmations: int | None = None
    choices: int | None = None
    prior: tuple[float, ...] | None = None
    beneficiary: str | None = None
    refusal_pay: int | Fraction = 0
    keeper_pay: int | Fraction = 0
    drand_delay: int = DRAND_DELAY

    def plan(self, tables: Sequence[Table], choices: int = 2) -> CourtPlan:
        """If one hearing has a table for each choice, a plain table serves for each in another."""
        hearings = [tables_to_wei(table, self.unit) for table in tables]
        by_choice = hearings if any(table.choices for table in tables) else ()
        return CourtPlan(
            tables_wei=tuple(rows[0] for rows in hearings),
            absence_penalty=self._in_wei(self.absence_penalty),
            wait_period=self.wait_period,
            commit_period=self.commit_period,
            reveal_period=self.reveal_period,
            appeal_period=self.appeal_period,
            evidence_period=self.evidence_period,
            seed_delay=self.seed_delay,
            randomness=self.randomness,
            choices=choices,
            beneficiary=self.beneficiary,
            refusal_pay=self._in_wei(self.refusal_pay),
            keeper_pay=self._in_wei(self.keeper_pay),
            drand_delay=self.drand_delay,
            choice_tables_wei=tuple(rows * (choices // len(rows)) for rows in by_choice),
        )

    def _in_wei(self, amount: int | Fraction) -> int:
        return amount if isinstance(amount, int) else math.ceil(amount * self.unit)


def choose_settings(file: Path | None, given: Mapping[str, object]) -> DeploymentSettings:
    """A value of None in `given` leaves that setting to the file."""
    chosen = {} if file is None else read_settings(file)
    chosen |= {name: check_setting(name, each) for name, each in given.items() if each is not None}
    if "unit" not in chosen:
        raise InputError("Say what one unit of effort is worth, such as --unit 0.01ether.")
    return DeploymentSettings(**chosen)


def check_setting(name: str, value: object) -> Any:
    """The value in its proper type. Each may also be given as text, as in a flag."""
    if name not in _CHECKS:
        guess = get_close_matches(name, _CHECKS, n=1)
        hint = f"Did you mean {guess[0]}?" if guess else f"The settings are {', '.join(_CHECKS)}."
        raise InputError(f"There is no setting {name[:40]!r}. {hint}")
    return _CHECKS[name](name, value)


def read_settings(path: Path) -> dict[str, Any]:
    document = _read_toml(path)
    check_format(document, path)
    settings = {}
    for key, value in document.items():
        name = key.lower().replace("-", "_")
        if name in settings:
            raise InputError(f"{path} sets {name} twice. Keep one.")
        if name != "format":
            with naming(path):
                settings[name] = check_setting(name, _as_flag(name, value))
    if not settings:
        raise InputError(f"{path} sets nothing. Fill it in, or drop --settings.")
    return settings


def _read_toml(path: Path) -> dict[str, Any]:
    content = read_bytes(path, MAX_SETTINGS_BYTES)
    try:
        lines = open_text(content).read().splitlines()
    except ValueError:
        raise InputError(f"{path} is not a settings file. Save it as UTF-8 text.") from None
    # Editors and web pages leave old line ends and no-break spaces, which TOML refuses.
    text = "\n".join(lines).replace("\xa0", " ")
    # Quotes and comments differ from JSON's, so every opening bracket counts. Keys nest by dots.
    check_depth("".join(re.findall(r"[\[{]", text)), path)
    if any(line.count(".") > _MOST_DOTS for line in lines):
        raise InputError(f"{path} has nesting too deep: a line with over {_MOST_DOTS} dots.")
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid TOML: {error}. Put text in quotes.") from None


def _as_flag(name: str, value: object) -> str:
    if isinstance(value, dict):
        raise InputError(f"{name:.40} is a section, and settings have none. Write key = value.")
    if not isinstance(value, list):
        return str(value)
    if name != "prior" or any(isinstance(share, list | dict) for share in value):
        raise InputError(f"{name:.40} takes one value, not a list. Drop the brackets.")
    return ",".join(map(str, value))


def _period(name: str, value: object, shortest: int = 1, longest: int = MAX_PERIOD) -> int:
    text = str(value.total_seconds() if isinstance(value, timedelta) else value)
    match = _PERIOD.fullmatch(text.strip().lower())
    if match is None or match[2] not in _SECONDS_IN:
        raise InputError(f"{name}: {text[:40]!r} is not a period such as 90s, 30m, 12h or 3d.")
    seconds = Fraction(match[1]) * _SECONDS_IN[match[2]]
    if seconds.denominator != 1 or not shortest <= seconds <= longest:
        raise InputError(
            f"{name} must be whole seconds, from {shortest} to {duration(longest)}, not {text}."
        )
    return int(seconds)


def _amount(name: str, value: object, *, may_be_zero: bool = False) -> int:
    try:
        wei = checks.amount(name, value)
    except InputError as error:
        raise InputError(f"{name}: {error}" if isinstance(value, str) else str(error)) from None
    if wei == 0 and not may_be_zero:
        raise InputError(f"{name} must be at least 1 wei, not 0.")
    return wei


def _amount_or_units(name: str, value: object, *, may_be_zero: bool = False) -> int | Fraction:
    if isinstance(value, str) and _BARE_FRACTION.fullmatch(text := value.strip()):
        raise InputError(f"{name}: say what {text} counts. Write {text}units or {text}ether.")
    if (units := parse_units(value)) is None:
        return _amount(name, value, may_be_zero=may_be_zero)
    if not units and not may_be_zero:
        raise InputError(f"{name} must be above 0, not {value}.")
    return units


def _count(name: str, value: object, most: int, fewest: int = 1) -> int:
    if isinstance(value, str):
        try:
            value = int(value)
        except ValueError:
            raise InputError(f"{name}: {value!r:.40} is not a whole number.") from None
    return checks.whole_number(name, value, fewest, most)


def _randomness(name: str, value: object) -> str | None:
    word = value.strip().lower() if isinstance(value, str) else None
    if word in (DRAND, "blockhash"):
        return DRAND if word == DRAND else None
    if word is not None and not word.startswith("0x"):
        shown = repr(value) if len(word) < 40 else "that"  # A longer one may be a key.
        raise InputError(f"{name} must be blockhash, drand or a contract's address, not {shown}.")
    return checked_address(name, value)


def _beneficiary(name: str, value: object) -> str:
    if (address := checked_address(name, value)) == ZERO_ADDRESS:
        raise InputError(f"{name} cannot be the zero address. Leave it out to name the deployer.")
    return address


_CHECKS: dict[str, Callable[[str, Any], object]] = {
    "unit": _amount,
    "absence_penalty": _amount_or_units,
    "wait_period": _period,
    "commit_period": _period,
    "reveal_period": _period,
    "appeal_period": _period,
    "evidence_period": partial(_period, shortest=0),
    "seed_delay": partial(_count, most=MAX_SEED_DELAY),
    "randomness": _randomness,
    "drand_delay": partial(_period, longest=DAY),
    "choices": partial(_count, fewest=2, most=MAX_CHOICES),
    "prior": lambda name, value: check_prior(value),
    "beneficiary": _beneficiary,
    "refusal_pay": partial(_amount_or_units, may_be_zero=True),
    "keeper_pay": partial(_amount_or_units, may_be_zero=True),
    "chain": lambda name, value: parse_chain(str(value)),
    "confirmations": partial(_count, most=MAX_CONFIRMATIONS),
}
