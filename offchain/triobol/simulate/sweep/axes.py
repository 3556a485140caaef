"""The axes of a sweep: a parameter and its values, or a list of tables."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from itertools import islice
from typing import Any

from triobol import checks
from triobol.errors import InputError
from triobol.simulate.sweep.parameters import CLASS_SHARE, PARAMETERS, Parameter, parameter
from triobol.simulate.sweep.scenario import Scenario

TABLES = "table"
MAX_VALUES = 1001
_LARGEST_EXPONENT = 100
# What the API calls the argument that a flag names otherwise.
_ALIASES = {"informed-share": "informed"}


@dataclass(frozen=True)
class Axis:
    name: str
    values: tuple[Any, ...]
    parameter: Parameter

    def __post_init__(self) -> None:
        check_length(self.name, len(self.values))

    @classmethod
    def parse(cls, text: str) -> "Axis":
        """Read NAME=FIRST:LAST:STEP, with both ends included, or NAME=A,B,C."""
        written, _, listed = (part.strip() for part in text.rpartition("="))
        if not written or not listed:
            raise InputError(
                f"{text[:60]!r} is no axis. Write informed=0:1:0.05 (first, last, step), or "
                "informed=0.6,0.75,0.9."
            )
        return cls.of(written, listed)

    @classmethod
    def of(cls, written: str, given: str | Iterable[object]) -> "Axis":
        """An axis from its values, or from the text that follows the equals sign."""
        checks.instance("A parameter's name", written, str)
        name = written if written.startswith(CLASS_SHARE) else written.lower().replace("_", "-")
        name = _ALIASES.get(name, name)
        varied = parameter(name)
        values: list[Any]
        if isinstance(given, str) and not varied.choices:
            numbers = _steps(name, given) if ":" in given else map(_number, given.split(","))
            values = [_in_range(name, varied, number) for number in numbers]
        elif varied.choices:
            words = given.split(",") if isinstance(given, str) else _listed(name, given)
            values = [_choice(name, varied, str(word)) for word in words]
        else:
            exact = (repr(checks.number(f"A value of {name}", x)) for x in _listed(name, given))
            values = [_in_range(name, varied, Decimal(number)) for number in exact]
        if len(set(values)) < len(values):
            raise InputError(f"The values of {name} repeat. Give each once.")
        return cls(name, tuple(values), varied)

    @classmethod
    def of_tables(cls, scenarios: Mapping[str, Scenario]) -> "Axis":
        """Each table brings a whole scenario, since a table file records its own model."""
        return cls(TABLES, tuple(scenarios), Parameter("Table", lambda _, name: scenarios[name]))

    @property
    def precedence(self) -> int:
        """Axes are applied in this order, so that their order on the command line is no matter."""
        if self.name in PARAMETERS:
            return list(PARAMETERS).index(self.name)
        return -2 if self.name == TABLES else -1


def read_axes(vary: object) -> tuple[Axis, ...]:
    """From a mapping of names to values, or from one or more texts such as `--vary` takes."""
    if isinstance(vary, Mapping):
        return tuple(Axis.of(name, values) for name, values in vary.items())
    texts = [vary] if isinstance(vary, str) else vary
    if not isinstance(texts, list | tuple) or not all(isinstance(each, str) for each in texts):
        raise InputError(
            'vary must map each parameter to its values, such as {"informed": [0.6, 0.75]}, '
            f"not {vary!r:.40}."
        )
    return tuple(map(Axis.parse, texts))


def check_length(name: str, count: int) -> None:
    if count > MAX_VALUES:
        raise InputError(
            f"The {name} axis has {count:,} values, and the limit is {MAX_VALUES:,}. Ask for fewer."
        )


def _listed(name: str, given: object) -> list[object]:
    if not isinstance(given, Iterable) or isinstance(given, bytes):
        raise InputError(f"The values of {name} must be a list, not {given!r:.40}.")
    # One past the limit is enough to refuse, even where the values never end.
    values = list(islice(given, MAX_VALUES + 1))
    if not 1 <= len(values) <= MAX_VALUES:
        raise InputError(f"The {name} axis needs from 1 to {MAX_VALUES:,} values.")
    return values


def _steps(name: str, text: str) -> list[Decimal]:
    """In decimal arithmetic, so that 0:1:0.1 holds 0.3 and ends on 1."""
    if text.count(":") != 2:
        raise InputError(f"A range is FIRST:LAST:STEP, such as 0:1:0.05, not {text[:60]!r}.")
    first, last, step = map(_number, text.split(":"))
    if step <= 0 or last < first:
        raise InputError(f"The range {text[:60]} must rise from first to last, by a step above 0.")
    count = int((last - first) / step) + 1
    check_length(name, count)
    return [first + index * step for index in range(count)]


def _number(text: str) -> Decimal:
    try:
        number = Decimal(text)
    except InvalidOperation:
        number = Decimal("NaN")
    if not number.is_finite() or abs(number.adjusted()) > _LARGEST_EXPONENT:
        raise InputError(f"{text[:40]!r} is not a number such as 0.75.")
    return number


def _in_range(name: str, varied: Parameter, number: Decimal) -> float:
    if varied.whole and number != int(number):
        raise InputError(f"{name} takes whole numbers, not {number}.")
    if not varied.lowest <= float(number) <= varied.highest:
        raise InputError(
            f"{name} must be from {varied.lowest:,g} to {varied.highest:,g}, not {number}."
        )
    if varied.exclusive and float(number) in (varied.lowest, varied.highest):
        raise InputError(
            f"{name} must be above {varied.lowest:g} and below {varied.highest:g}, not {number}."
        )
    return int(number) if varied.whole else float(number)


def _choice(name: str, varied: Parameter, text: str) -> str:
    word = text.strip().lower()
    if word not in varied.choices:
        raise InputError(f"{name} must be among {', '.join(varied.choices)}, not {word[:40]!r}.")
    return word
