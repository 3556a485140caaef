"""What an audit can find. The names are stable: programs may rely on them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum

from triobol import checks


class Severity(StrEnum):
    """From the gravest down."""

    ERROR = "error"
    WARNING = "warning"
    NOTE = "note"

    @property
    def rank(self) -> int:
        return list(Severity).index(self)


class Check(StrEnum):
    """Each check's name, and the severity that it has in an audit."""

    severity: Severity

    NO_EFFORT = "no-effort", Severity.ERROR
    TARGET_MISSED = "target-missed", Severity.ERROR
    UNSTABLE_TARGET = "unstable-target", Severity.ERROR
    UNPROFITABLE = "unprofitable", Severity.ERROR
    BLIND_VOTING = "blind-voting", Severity.ERROR
    SHUNNED_CHOICE = "shunned-choice", Severity.ERROR
    COIN_TOSS = "coin-toss", Severity.ERROR
    ONE_SIDED = "one-sided", Severity.ERROR
    GAS_LOSS = "gas-loss", Severity.WARNING
    EFFORT_DIES_OUT = "effort-dies-out", Severity.WARNING
    VERDICTS_DRIFT = "verdicts-drift", Severity.WARNING
    THIN_MARGIN = "thin-margin", Severity.WARNING
    NOT_SIMPLE = "not-simple", Severity.WARNING
    BLIND_CONSENSUS = "blind-consensus", Severity.WARNING
    MISINFORMED = "misinformed", Severity.WARNING
    OUTSIDE_MODEL = "outside-model", Severity.WARNING
    UNIT_ASSUMED = "unit-assumed", Severity.WARNING
    UNKNOWN_CREATION = "unknown-creation", Severity.WARNING
    UNKNOWN_RANDOMNESS = "unknown-randomness", Severity.WARNING
    SHORT_PERIOD = "short-period", Severity.WARNING
    LOW_ABSENCE_PENALTY = "low-absence-penalty", Severity.WARNING
    REFUSAL_PAYS = "refusal-pays", Severity.WARNING
    FIXED_CHOICES = "fixed-choices", Severity.WARNING
    THIN_PROFIT = "thin-profit", Severity.NOTE
    ACCURACY_CEILING = "accuracy-ceiling", Severity.NOTE
    EVEN_RIVALS = "even-rivals", Severity.NOTE
    SPLITTING_PAYS = "splitting-pays", Severity.NOTE
    HIDING_PAYS = "hiding-pays", Severity.NOTE

    def __new__(cls, name: str, severity: Severity) -> "Check":
        check = str.__new__(cls, name)
        check._value_ = name
        check.severity = severity
        return check


@dataclass(frozen=True)
class Finding:
    """`numbers` holds the message's figures unrounded: amounts in units of effort, wei as text."""

    check: Check
    message: str
    remedy: str
    numbers: Mapping[str, float | str | None] = field(default_factory=dict)
    tolerated: bool = False
    """Whether this is an error of which the command at hand only warns."""

    @property
    def severity(self) -> Severity:
        return Severity.WARNING if self.tolerated else self.check.severity


def gravest_first(findings: Iterable[Finding | None]) -> tuple[Finding, ...]:
    def place(found: Finding) -> tuple[int, int]:
        return found.severity.rank, list(Check).index(found.check)

    return tuple(sorted(filter(None, findings), key=place))


def any_as_grave(findings: Iterable[Finding], severity: Severity | str) -> bool:
    least = checks.member("severity", severity, Severity)
    return any(found.severity.rank <= least.rank for found in findings)
