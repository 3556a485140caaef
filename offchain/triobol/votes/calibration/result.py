"""A finished calibration."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from triobol import checks
from triobol.errors import InputError
from triobol.files.atomic import FORMAT, write_bytes
from triobol.files.overwriting import protecting
from triobol.files.populations import population_document, write_population
from triobol.game.effort import EffortFunction
from triobol.game.population import Feedback, Population
from triobol.votes.calibration.fit import FittedVotes
from triobol.votes.calibration.population import fitted_population
from triobol.votes.calibration.report import calibration_document, habit_voters, reasons_to_doubt
from triobol.votes.estimates import Estimate

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PLOT_SUFFIXES = (".png", ".svg", ".pdf")
_NOTES = ("counted", "truth_known", "warnings", "cannot_tell")


@dataclass(frozen=True, repr=False, eq=False)
class Calibration:
    """The model of cases and jurors that fits a record of votes."""

    _fitted: FittedVotes
    _effort_function: EffortFunction
    _feedback: Feedback
    _inputs: Sequence[object]
    _reports_population: bool

    def __repr__(self) -> str:
        cases, accuracy = self._fitted.cast.tallies.count, self.vote_accuracy.value
        return f"<Calibration of {cases:,} cases, vote accuracy {accuracy:.4f}>"

    @property
    def identified(self) -> bool:
        """Whether the votes can tell skill from habit. If not, rely on no fitted figure."""
        return self._fitted.unidentified is None

    @property
    def prior(self) -> list[Estimate]:
        """For each label in turn, the share of cases in which it is true."""
        return list(self._fitted.prior.shares)

    @property
    def labels(self) -> list[str]:
        """The votes' own words for the labels 1, 2 and so on."""
        return list(self._fitted.record.labels)

    @property
    def rival_concentration(self) -> Estimate | None:
        """How evenly wrong votes spread over the wrong labels, if the votes show it."""
        return self._fitted.working.clustering.concentration

    @property
    def habit_share(self) -> Estimate | None:
        """The share of seats whose jurors vote for one label whatever the case."""
        return self._fitted.habit_share

    @property
    def habit_voters(self) -> list[dict[str, Any]]:
        """A row for each juror whose own record shows such a habit, the busiest first."""
        return habit_voters(self._fitted)

    @property
    def vote_accuracy(self) -> Estimate:
        """The share of votes for the truth."""
        return self._fitted.cast.vote_accuracy

    @property
    def case_correlation(self) -> Estimate:
        """How strongly two votes on one case tend to be right or wrong together."""
        return self._fitted.case_correlation

    @property
    def informed_share(self) -> Estimate | None:
        """The share of seats whose jurors' effort leads to the truth, if the votes show it."""
        return self._fitted.informed_share

    @property
    def verdict_ceiling(self) -> Estimate:
        """The largest share of right verdicts that any table and jury size can reach."""
        return self._fitted.verdict_ceiling

    @property
    def warnings(self) -> list[str]:
        return reasons_to_doubt(self._fitted)

    @cached_property
    def population(self) -> Population:
        """Jurors whose full effort gives these votes, to design, audit and simulate for."""
        return fitted_population(self._fitted, self._effort_function, self._feedback)

    def write_population(self, path: Path | str) -> None:
        """Write the population, with notes on the votes that it was fitted to."""
        document = calibration_document(self._fitted)
        notes = {"fitted_to": self._fitted.record.name, "labels": self.labels}
        notes |= {key: document[key] for key in _NOTES}
        with protecting(self._inputs):
            write_population(self.population, checks.path("path", path), notes)

    def figure(self) -> "Figure":
        """The fit beside the votes, as a Matplotlib figure."""
        # Imported here because Matplotlib takes longer to load than most fits take to run.
        from triobol.votes.calibration.plot import draw_fit

        return draw_fit(self._fitted)

    def write_plot(self, path: Path | str) -> None:
        """Write that figure, as .png, .svg or .pdf."""
        from triobol.votes.calibration.plot import figure_bytes

        path = plot_path("path", path)
        with protecting(self._inputs):
            write_bytes(path, figure_bytes(self.figure(), path.suffix.lower()[1:]))

    def document(self) -> dict[str, Any]:
        """What `triobol calibrate --json` prints. It holds the population if `output` was given."""
        reported = self._reports_population and self.identified
        population = population_document(self.population) if reported else None
        return {"format": FORMAT, **calibration_document(self._fitted), "population": population}


def plot_path(name: str, value: object) -> Path:
    path = checks.path(name, value)
    if path.suffix.lower() not in _PLOT_SUFFIXES:
        raise InputError(f"{name} must end in one of {', '.join(_PLOT_SUFFIXES)}, not {path.name}.")
    return path
