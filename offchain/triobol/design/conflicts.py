"""Why a request cannot be met, and the nearest one that can.

The nearest request is built up from the bare one: the jury and target first, then each constraint
in turn, eased as little as will do. It has been designed and verified before it is suggested.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from triobol.design.attempts import Obstacle, attempt, draft, inherent_obstacle
from triobol.design.constraints import NO_CONSTRAINTS
from triobol.design.request import Method, Request
from triobol.design.short_decimals import (
    amounts_between,
    ever_wider_steps,
    first_that,
    narrower_ranges,
    targets_below,
)
from triobol.errors import ImpossibleError
from triobol.game.docket import prior_text
from triobol.game.table import MAX_JURORS, Table

RISING_PAY = "whose pay never falls as the majority grows"
TWO_LEVELS = "table of two levels for each choice"


class ConflictError(ImpossibleError):
    """No table meets the request.

    `conflict` names the arguments that cannot hold together. `nearest` has new values for some
    arguments, with which a table exists; None drops a constraint.
    """

    def __init__(self, reason: str, conflict: Sequence[str], nearest: Mapping[str, Any]) -> None:
        changes = " and ".join(
            f"no {flag(name)}" if value is None else flag(name, value)
            for name, value in nearest.items()
        )
        advice = f" The nearest request that can be met has {changes}." if nearest else ""
        self.reason, self.nearest = reason, dict(nearest)
        self.conflict = tuple(dict.fromkeys(conflict))
        details = {"conflict": list(self.conflict), "nearest": self.nearest or None}
        super().__init__(reason + advice, details)


def flag(name: str, value: Any = True) -> str:
    """An argument as it is typed on the command line."""
    values = [] if value is True else value if isinstance(value, list) else [value]
    return " ".join([f"--{name.replace('_', '-')}", *(f"{each:.12g}" for each in values)])


def explain(request: Request) -> ConflictError:
    """The error for a request that `attempt` has refused."""
    wanted = request.constraints.describe()
    bare = replace(request, constraints=NO_CONSTRAINTS)
    reasons, conflict = [], []
    if (obstacle := inherent_obstacle(bare)) is not None:
        reasons.append(_inherent_reason(bare, obstacle))
        conflict += _INHERENT_CONFLICTS[obstacle]
    start = _nearest_bare(bare)
    met = _Met.of(start)
    if met is None and start is not None and start.guards_prior:
        reasons.append(_prior_reason(start))
        conflict += ["jurors", "target", "prior"]
        met = _nearest_for_prior(start)
    for name in wanted:
        if met is None:
            break
        asked = _with(met.request, name, getattr(request.constraints, name))
        outcome = attempt(asked)
        if isinstance(outcome, Table):
            met = _Met(asked, outcome)
            continue
        culprits = _culprits(asked, name)
        reasons.append(_constraint_reason(asked, culprits, outcome))
        conflict += culprits
        met = _eased(met, asked, name)
    reason = " ".join(reasons) or _constraint_reason(request, list(wanted), Obstacle.UNVERIFIED)
    return ConflictError(reason, conflict, {} if met is None else _changes(request, met.request))


_INHERENT_CONFLICTS = {
    Obstacle.LONE_JUROR: ["jurors"],
    Obstacle.CEILING: ["target"],
    Obstacle.UNSTABLE: ["jurors", "target"],
}


@dataclass(frozen=True)
class _Met:
    request: Request
    table: Table

    @classmethod
    def of(cls, request: Request | None) -> "_Met | None":
        if request is not None and isinstance(table := attempt(request), Table):
            return cls(request, table)
        return None


def _with(request: Request, name: str, value: Any) -> Request:
    return replace(request, constraints=replace(request.constraints, **{name: value}))


def _nearest_bare(request: Request) -> Request | None:
    request = replace(request, jurors=max(request.jurors, 2))
    obstacle = inherent_obstacle(request)
    if obstacle is None:
        return request
    if obstacle == Obstacle.CEILING:
        return replace(request, target=request.targets[-1])
    target = first_that(
        lambda each: inherent_obstacle(replace(request, target=each)) is None,
        [each for each in request.targets if each > request.target],
    )
    return None if target is None else replace(request, target=target)


def _nearest_for_prior(request: Request) -> _Met | None:
    """A prior is a fact and not a wish, so it stays. The target rises, or else the jury grows."""
    larger = range(request.jurors + 1, MAX_JURORS + 1)
    return _first_met(_with_higher_targets(request)) or _first_met(
        [replace(request, jurors=jurors) for jurors in larger]
    )


def _with_higher_targets(request: Request) -> list[Request]:
    return [replace(request, target=each) for each in request.targets if each > request.target]


def _first_met(requests: Sequence[Request]) -> _Met | None:
    """About the first of ever easier requests that can be met."""
    first = first_that(lambda each: isinstance(draft(each), Table), requests)
    if first is None:
        return None
    # A draft can still fail in play.
    onward = ever_wider_steps(requests[requests.index(first) :])
    return next(filter(None, map(_Met.of, onward)), None)


def _prior_reason(request: Request) -> str:
    asked = (
        f"{request.jurors:,} jurors, a target of {request.target} and a prior of "
        f"{prior_text(request.jury.shares)}"
    )
    if attempt(request) == Obstacle.FAILS_IN_PLAY:
        return f"With {asked}, jurors drift into voting unread under the best {TWO_LEVELS}."
    return (
        f"With {asked}, no stable {TWO_LEVELS} was found under which work beats voting unread. "
        "The pay that makes a rare choice worth finding also rewards wrong votes for it."
    )


def _inherent_reason(request: Request, obstacle: Obstacle) -> str:
    if obstacle == Obstacle.LONE_JUROR:
        return "A lone juror is paid the same however she votes, so no table makes her work."
    if obstacle == Obstacle.CEILING and request.target < request.jury.accuracy_ceiling:
        return (
            f"The target {request.target} is too near the ceiling for these jurors and cases, "
            f"{request.jury.accuracy_ceiling:.6g}, for a table to be computed reliably."
        )
    if obstacle == Obstacle.CEILING:
        return (
            f"No effort makes votes right with chance {request.target}: the ceiling for these "
            f"jurors and cases is {request.jury.accuracy_ceiling:.6g}."
        )
    size = first_that(
        lambda jurors: inherent_obstacle(replace(request, jurors=int(jurors))) is None,
        range(request.jurors + 1, MAX_JURORS + 1),
    )
    remedy = (
        f"No jury of up to {MAX_JURORS:,} can hold it."
        if size is None
        else f"A jury of {size:,} could hold it."
    )
    return (
        f"No stable table reaches {request.target} with {request.jurors:,} jurors. At so low a "
        f"target, the smallest change in accuracy grows from round to round. {remedy}"
    )


def _culprits(request: Request, last: str) -> list[str]:
    """Constraints that conflict, none of which can be left out. `last` broke the request."""
    for name in request.constraints.describe():
        if name != last:
            without = _with(request, name, getattr(NO_CONSTRAINTS, name))
            if not isinstance(attempt(without), Table):
                request = without
    return list(request.constraints.describe())


def _constraint_reason(request: Request, culprits: Sequence[str], obstacle: Obstacle) -> str:
    wanted = request.constraints.describe()
    named = " together with ".join(flag(name, wanted[name]) for name in culprits) or "the target"
    table = f"{request.method} table for {request.jurors:,} jurors and a target of {request.target}"
    if request.guards_prior:
        table = f"{table}, at a prior of {prior_text(request.jury.shares)},"
    elif "max_fee" in culprits and request.constraints.allows_monotone:
        table = f"{table}, {RISING_PAY},"
    if obstacle == Obstacle.UNVERIFIED:
        return f"The solver gave no {table} that meets {named} and passes verification."
    if obstacle == Obstacle.FAILS_IN_PLAY:
        reason = f"The best {table} that meets {named} loses too much effort in repeated play."
    else:
        # The program for a docket tries some shapes of table, and proves nothing of others.
        is_proved = request.jury.choices == 2 and not request.guards_prior
        reason = f"No {table} {'meets' if is_proved else 'was found that meets'} {named}."
    if "budget_balance" in culprits and request.jury.choices > 2:
        return f"{reason} With more than two choices, only equal pay for all votes is balanced."
    if culprits == ["prior_range"]:
        higher = _first_met(_with_higher_targets(request))
        remedy = f": a target of {higher.request.target} would hold this one" if higher else ""
        return f"{reason} A higher target is safe for a wider range of priors{remedy}."
    if "max_fee" in culprits and _Met.of(_with(request, "budget_balance", True)):
        return f"{reason} Adding --budget-balance, which pays large majorities less, would meet it."
    if {"budget_balance", "no_blind_gain"} <= {*culprits}:
        return f"{reason} A balanced table pays a jury that votes unread as much as one that works."
    if "budget_balance" in culprits and request.jurors % 2 == 0 and request.method == Method.STABLE:
        return f"{reason} A balanced table pays a tie the average, which weakens the incentive."
    return reason


def _eased(met: _Met, asked: Request, name: str) -> _Met:
    """The request that was met, with as much as can be had of one more constraint."""
    limit = getattr(asked.constraints, name)
    if name == "budget_balance" and asked.jurors % 2 == 0:
        return _Met.of(replace(asked, jurors=asked.jurors + 1)) or met
    values: Sequence[Any] = ()
    if name == "max_tipping_point":
        values = [each for each in targets_below(asked.target, asked.jury.chance) if each > limit]
    elif name == "max_deposit":
        values = amounts_between(limit, met.table.deposit)
    elif name == "max_fee":
        values = amounts_between(limit, asked.fee_of(met.table))
    elif name == "prior_range":
        values = narrower_ranges(limit[0], limit[1], asked.jury.shares[0])
    return _first_met([_with(asked, name, value) for value in values]) or met


def changed(request: Request, changes: Mapping[str, Any]) -> Request:
    """The request with a `ConflictError`'s `nearest` applied."""
    for name, value in changes.items():
        if name in ("jurors", "target"):
            request = replace(request, **{name: value})
        else:
            request = _with(request, name, value or getattr(NO_CONSTRAINTS, name))
    return request


def _changes(request: Request, nearest: Request) -> dict[str, Any]:
    before, after = (
        {"jurors": each.jurors, "target": each.target, **each.constraints.describe()}
        for each in (request, nearest)
    )
    return {name: after.get(name) for name, value in before.items() if after.get(name) != value}
