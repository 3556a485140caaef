"""The priors and costs of effort at which a table for a docket must hold."""

from dataclasses import dataclass

import numpy as np

from triobol.design.plain_table import PlainTable
from triobol.design.request import Request
from triobol.game.arrays import Floats, floats
from triobol.game.mixed_jury import Jury

# What work must earn over voting unread, as a share of what it earns over a guess on an even
# docket. The first gives the cheapest table. Each next one is tried if that table fails in play.
LEADS = (0.5, 0.75, 0.95)
# The same at the ends of a range. No table keeps the full lead at two priors.
_LEAD_AT_ENDS = 0.1
_COST_POINTS = 4


@dataclass(frozen=True)
class Scenario:
    jury: Jury
    leads: Floats
    """What work must earn over voting unread, for each group, in units of effort."""


def costs_of_effort(request: Request) -> list[float]:
    """Costs across the range, dearest first, as multiples of the dearest."""
    low, high = request.constraints.cost_range
    return [
        cost / high for cost in np.geomspace(high, low, _COST_POINTS if low < high else 1).tolist()
    ]


def scenarios(request: Request, plain: PlainTable, lead: float = LEADS[0]) -> list[Scenario]:
    """The first is the request's own: its prior, and its dearest effort."""
    target = plain.at_target
    surplus = floats((target.plain_accuracies - 0.5) * target.incentives - target.efforts)
    ends = sorted({*(request.constraints.prior_range or ())} - {request.jury.shares[0]})
    at_priors = [request.jury, *map(request.jury.with_first_share, ends)]
    juries = [jury.costlier(cost) for cost in costs_of_effort(request) for jury in at_priors]
    return [
        Scenario(jury, surplus * (_LEAD_AT_ENDS if place else lead))
        for place, jury in enumerate(juries)
    ]
