"""Which of a table's equilibria an audit judges."""

from collections.abc import Sequence

from triobol.audit.assumptions import Assumptions
from triobol.game.mixed_equilibria import MixedEquilibrium
from triobol.game.mixed_jury import Jury

# An equilibrium meets a target if it is this near, and within a twentieth of the way from the
# target to a blind guess or to the ceiling. Rounding moves one by far less.
TARGET_TOLERANCE = 0.002
_SHARE_OF_ROOM = 0.05


def meeting_target(
    equilibria: Sequence[MixedEquilibrium], jury: Jury, assumptions: Assumptions
) -> MixedEquilibrium | None:
    target = assumptions.target
    if target is None or target >= jury.accuracy_ceiling:
        return None
    room = min(target - 1 / assumptions.population.choices, jury.accuracy_ceiling - target)
    tolerance = min(TARGET_TOLERANCE, _SHARE_OF_ROOM * room)
    if assumptions.target_is_minimum:
        enough = [each for each in equilibria if each.accuracy >= target - tolerance]
        return next((each for each in enough if each.stable), None)
    near = [each for each in equilibria if abs(each.accuracy - target) <= tolerance]
    return min(near, key=lambda each: abs(each.accuracy - target), default=None)


def reached_from(equilibria: Sequence[MixedEquilibrium], start: float) -> MixedEquilibrium | None:
    """The stable equilibrium that draws play from `start`, or else the nearest one above."""
    below = [each for each in equilibria if each.accuracy <= start]
    if below and below[-1].stable:
        return below[-1]
    above = [each for each in equilibria if each.accuracy > start]
    return next((each for each in (*above, *reversed(below)) if each.stable), None)
