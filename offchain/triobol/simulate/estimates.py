"""Means of sampled values, and their confidence intervals."""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
from scipy.special import stdtrit

from triobol.game.arrays import Floats, floats
from triobol.simulate.results import CONFIDENCE, Interval

_UPPER_QUANTILE = (1 + CONFIDENCE) / 2
_DEVIATIONS = NormalDist().inv_cdf(_UPPER_QUANTILE)
_UNBOUNDED_MEASURES = ("effort", "cost")


@dataclass(frozen=True)
class Sample:
    """Values seen so far: how many, their mean, and their summed squared distances from it."""

    count: Floats
    centre: Floats
    scatter: Floats

    @classmethod
    def of(cls, values: Floats) -> "Sample":
        """The sample along the last axis. A NaN is a value that was not observed."""
        count = floats(np.sum(~np.isnan(values), axis=-1))
        centre = floats(np.nansum(values, axis=-1) / np.maximum(count, 1))
        scatter = floats(np.nansum((values - centre[..., np.newaxis]) ** 2, axis=-1))
        return cls(count, centre, scatter)

    def __add__(self, other: "Sample") -> "Sample":
        count = self.count + other.count
        shift = other.centre - self.centre
        weight = other.count / np.maximum(count, 1)
        scatter = self.scatter + other.scatter + shift**2 * self.count * weight
        return Sample(count, self.centre + shift * weight, scatter)

    @property
    def mean(self) -> Floats:
        return floats(np.where(self.count > 0, self.centre, np.nan))

    def interval_for(self, measure: str) -> Interval:
        if measure in _UNBOUNDED_MEASURES:
            return self._student_interval()
        return self._share_interval()

    def _student_interval(self) -> Interval:
        freedom = np.maximum(self.count - 1, 1)
        return self._around(self.scatter / freedom, floats(stdtrit(freedom, _UPPER_QUANTILE)))

    def _share_interval(self) -> Interval:
        """The interval for values from 0 to 1, by Agresti and Coull's added successes and failures.

        Unlike the normal interval, it does not shrink to a point when no run has failed yet.
        """
        added = _DEVIATIONS**2
        padded = self + Sample(floats(added), floats(0.5), floats(added / 4))
        wide = padded._around(padded.scatter / padded.count, _DEVIATIONS)
        return Interval(np.clip(wide.low, 0, self.centre), np.clip(wide.high, self.centre, 1))

    def _around(self, variance: Floats, deviations: Floats | float) -> Interval:
        margin = deviations * np.sqrt(variance / self.count)
        return Interval(self.centre - margin, self.centre + margin)
