"""Who serves: classes of jurors, the cases they meet, and how they learn from past disputes."""

import math
import sys
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from enum import StrEnum
from fractions import Fraction

from triobol import checks
from triobol.errors import InputError
from triobol.game.difficulty import Difficulty
from triobol.game.docket import MAX_CHOICES, Docket
from triobol.game.effort import EffortFunction, Exponential, check_effort_function
from triobol.game.fields import store
from triobol.game.model import PAPER_MODEL, Model

LABELS = (1, 2)
MAX_CLASSES = 32
DEFAULT_INFORMED_SHARE = 0.75
DEFAULT_INITIAL_EFFORT = 1.0
DEFAULT_ROUNDS = 50
_SHARE_TOLERANCE = 1e-6


class Feedback(StrEnum):
    """The earlier rounds to which a juror best-responds."""

    LAST = "last"
    RANDOM = "random"
    AVERAGE = "average"


@dataclass(frozen=True)
class Bribe:
    """An offer, in units of effort, for each revealed vote for `label`, whether true or not."""

    amount: float
    label: int = 1

    def __post_init__(self) -> None:
        store(
            self,
            amount=checks.number("A bribe's amount", self.amount, 0),
            label=_label("A bribe's label", self.label),
        )


@dataclass(frozen=True)
class JurorClass:
    """Jurors who are alike.

    `absence` is the chance of missing a dispute, with no effort spent. A juror who
    `always_votes` one label spends no effort either. A bribe is weighed from round 1 on.
    """

    name: str
    share: float
    informed: bool = True
    effort_function: EffortFunction = field(default_factory=Exponential)
    absence: float = 0.0
    always_votes: int | None = None
    bribe: Bribe | None = None

    def __post_init__(self) -> None:
        checks.instance("A class's name", self.name, str)
        check_effort_function(self.effort_function)
        store(
            self,
            share=checks.number("A class's share", self.share, 0, 1),
            informed=checks.flag("informed", self.informed),
            absence=checks.number("A class's absence", self.absence, 0, 1),
        )
        if self.bribe is not None:
            checks.instance("bribe", self.bribe, Bribe)
        if self.always_votes is not None:
            store(self, always_votes=_label("always_votes", self.always_votes))
            if self.bribe is not None:
                raise InputError("A class that always votes one label cannot also weigh a bribe.")

    @property
    def is_strategic(self) -> bool:
        """Whether these are the paper's jurors: always present, and moved by the table alone."""
        unbribed = self.bribe is None or self.bribe.amount == 0
        return self.absence == 0 and self.always_votes is None and unbribed


@dataclass(frozen=True)
class Population(Docket):
    """The jurors and the cases of a court."""

    classes: tuple[JurorClass, ...]
    difficulty: Difficulty = field(default_factory=Difficulty)
    feedback: Feedback = Feedback.LAST

    def __post_init__(self) -> None:
        super().__post_init__()
        if not isinstance(self.classes, Iterable):
            raise InputError(
                f"classes must be a list of JurorClass, not {self.classes!r:.40}. "
                "For an informed share, write Population.of(0.75)."
            )
        store(
            self,
            classes=tuple(checks.instance("A class", each, JurorClass) for each in self.classes),
            difficulty=checks.instance("difficulty", self.difficulty, Difficulty),
            feedback=checks.member("feedback", self.feedback, Feedback),
        )
        if not 1 <= len(self.classes) <= MAX_CLASSES:
            raise InputError(
                f"A population has 1 to {MAX_CLASSES} classes, not {len(self.classes):,}."
            )
        total = math.fsum(juror_class.share for juror_class in self.classes)
        if abs(total - 1) > _SHARE_TOLERANCE:
            raise InputError(f"The classes' shares must add up to 1, not {total:.7g}.")
        self.difficulty.check_beats_guessing(self.choices)
        for each in self.classes:
            label = each.always_votes or (each.bribe.label if each.bribe else 1)
            if label > self.choices:
                raise InputError(
                    f"The class {each.name[:40]!r} votes for the label {label}, but the cases "
                    f'have {self.choices} choices. Correct the label, or set "choices".'
                )

    @classmethod
    def of(
        cls, informed_share: float = DEFAULT_INFORMED_SHARE, model: Model = PAPER_MODEL
    ) -> "Population":
        """The paper's population: the informed have f, and the rest have 1 - f."""
        informed_share = checks.number("informed_share", informed_share, 0, 1)
        checks.instance("model", model, Model)
        return cls(
            (
                JurorClass("informed", informed_share, True, model.effort_function),
                JurorClass("misinformed", 1 - informed_share, False, model.effort_function),
            ),
            model.difficulty,
            **model.docket_fields,
        )

    @property
    def present_classes(self) -> tuple[JurorClass, ...]:
        return tuple(juror_class for juror_class in self.classes if juror_class.share > 0)

    @property
    def effort_functions(self) -> tuple[EffortFunction, ...]:
        """The distinct functions of the jurors who may spend effort."""
        working = (each for each in self.present_classes if each.always_votes is None)
        return tuple(dict.fromkeys(each.effort_function for each in working))

    @property
    def informed_share(self) -> float:
        return math.fsum(each.share for each in self.classes if each.informed)

    @property
    def verdict_ceiling(self) -> float:
        """The share of cases that do not mislead: no table or jury size gets more right."""
        return self.difficulty.verdict_ceiling_for(self)

    @property
    def symmetric_model(self) -> Model | None:
        """The one model of all jurors, where only being informed or not tells them apart."""
        first = self.present_classes[0].effort_function
        alike = all(
            each.is_strategic and each.effort_function == first for each in self.present_classes
        )
        return self.model_of(first) if alike else None

    def model_of(self, effort_function: EffortFunction) -> Model:
        """These cases, heard by a jury in which everyone has this effort function."""
        return Model(effort_function, self.difficulty, **self.docket_fields)

    def costlier(self, factor: float) -> "Population":
        """The same jurors, with effort `factor` times as dear."""
        if factor == 1:
            return self
        classes = (
            replace(each, effort_function=each.effort_function.costlier(factor))
            for each in self.classes
        )
        return replace(self, classes=tuple(classes))

    def starts_weakly(self, initial_effort: float) -> bool:
        """Whether round 0 buys some class under half of what effort can add to a coin toss."""
        functions = (each.effort_function for each in self.present_classes)
        return any(each.accuracy(initial_effort) < (0.5 + each.ceiling) / 2 for each in functions)

    def with_informed_share(self, informed_share: float) -> "Population":
        """The same classes, reweighted so that the informed ones add up to this share."""
        informed_share = checks.number("informed_share", informed_share, 0, 1)
        model = self.symmetric_model
        if model is not None:
            return replace(Population.of(informed_share, model), feedback=self.feedback)
        classes: list[JurorClass] = []
        for informed, wanted in ((True, informed_share), (False, 1 - informed_share)):
            group = [each for each in self.classes if each.informed == informed]
            total = math.fsum(each.share for each in group)
            if wanted > 0 and total == 0:
                raise InputError(
                    f"An informed share of {informed_share:g} needs "
                    f"{'an informed' if informed else 'a misinformed'} class, "
                    "and this population has none."
                )
            classes += [replace(each, share=wanted * (each.share / (total or 1))) for each in group]
        return replace(self, classes=tuple(classes))

    def counts(self, size: int) -> tuple[int, ...]:
        """How many of `size` jurors are in each class: largest remainders, earlier class first."""
        size = checks.whole_number("size", size, 0, sys.maxsize)
        # Rounded, so that 1 - 0.7 ties with 0.3 as it does on paper.
        shares = [Fraction(f"{each.share:.12f}") for each in self.classes]
        quotas = [share * size / sum(shares) for share in shares]
        counts = [math.floor(quota) for quota in quotas]
        by_remainder = sorted(range(len(quotas)), key=lambda index: counts[index] - quotas[index])
        for index in by_remainder[: size - sum(counts)]:
            counts[index] += 1
        return tuple(counts)


def _label(name: str, value: object) -> int:
    label = checks.number(name, value)
    if label not in range(1, MAX_CHOICES + 1):
        raise InputError(f"{name} must be a label from 1 to {MAX_CHOICES}, not {label:g}.")
    return int(label)
