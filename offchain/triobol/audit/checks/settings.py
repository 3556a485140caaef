"""What a court fixes beside its tables, and whether that suits them."""

from dataclasses import dataclass

from triobol.audit.analysis import Analysis
from triobol.audit.findings import Check, Finding, gravest_first
from triobol.audit.remedies import rounded_down, rounded_up, typed_amount
from triobol.audit.wording import share_of_cases
from triobol.formatting import duration, ether
from triobol.game.gas import FIRST_FURTHER_CHOICE_GAS, REVEAL_GAS

# One outage of a juror's node, or one spike in fees, can outlast a shorter period.
SHORTEST_PERIOD = 3_600
# What a reveal is allowed beyond the usual, for the calldata and storage that vary.
_SPARE_GAS = 1_000
# The advised absence penalty still exceeds a reveal's cost when gas is this many times as dear.
_GAS_SPIKE = 10


@dataclass(frozen=True)
class CourtSettings:
    """What is fixed at deployment beside the tables. Periods are in seconds."""

    absence_penalty_wei: int
    commit_period: int
    reveal_period: int
    appeal_period: int
    wait_period: int
    evidence_period: int = 0
    choices: int = 2
    """The most that a dispute may have."""
    refusal_pay_wei: int = 0
    keeper_pay_wei: int = 0
    beneficiary: str | None = None

    def periods(self, hearings: int) -> dict[str, int]:
        """The periods within which someone must act. A court with one hearing has no appeals."""
        periods = {"commit": self.commit_period, "reveal": self.reveal_period}
        return periods if hearings == 1 else {**periods, "appeal": self.appeal_period}


def refusal_pays(analysis: Analysis, refusal_pay_wei: int) -> Finding | None:
    """A refusal costs the same gas as a vote, so it competes with what work nets before gas."""
    unit_wei, profit = analysis.assumptions.unit_wei, analysis.least_profit
    if unit_wei is None or analysis.settled is None:
        return None
    # A refusal is also never paid more than the lowest of the tables' entries at its place.
    pay = min(refusal_pay_wei / unit_wei, float(analysis.table.entries.min(axis=0).max()))
    if pay <= max(profit, 0.0) + analysis.negligible / 100:
        return None
    advised = int(rounded_down(max(profit, 0.0) * unit_wei)) if profit > analysis.negligible else 0
    return Finding(
        Check.REFUSAL_PAYS,
        f"A jury that refuses to rule gets up to {analysis.amount(pay)} a seat for no work, and "
        f"work leaves a juror {analysis.amount(profit)} after her effort. Refusing is the easier "
        "living.",
        f"Pay a refusal no more than work nets. Add '--refusal-pay {typed_amount(advised)}' to "
        "'triobol deploy'.",
        {"refusal_pay_wei": str(refusal_pay_wei), "honest_utility": profit},
    )


def fixed_choices(analysis: Analysis) -> Finding | None:
    if not analysis.table.choices:
        return None
    safe = analysis.safe_prior
    low, high = safe or (None, None)
    within = "At no share of choice 1 does work pay best."
    if safe is not None:
        within = (
            f"Choice 1 must go on being right in {share_of_cases(*safe)}, and even within that "
            "range a juror's pay moves with the share."
        )
    return Finding(
        Check.FIXED_CHOICES,
        f"Each choice has a table of its own, so the court suits one kind of question, with "
        f"{analysis.choices} choices that always mean the same. {within}",
        "The court cannot check this, and anyone may open a dispute. Tell those who use it what "
        "each choice stands for, and fit the prior again as rulings come in.",
        {"safe_prior_low": low, "safe_prior_high": high},
    )


def check_settings(
    settings: CourtSettings, hearings: int, gas_price_wei: int
) -> tuple[Finding, ...]:
    """The findings about a court with this many tables, on a chain with this price of gas."""
    return gravest_first(
        (_short_period(settings, hearings), _low_absence_penalty(settings, gas_price_wei))
    )


def _short_period(settings: CourtSettings, hearings: int) -> Finding | None:
    short = {
        name: seconds
        for name, seconds in settings.periods(hearings).items()
        if seconds < SHORTEST_PERIOD
    }
    if not short:
        return None
    lengths = ", ".join(f"{duration(seconds)} to {name}" for name, seconds in short.items())
    flags = " ".join(f"--{name}-period 1d" for name in short)
    losses = []
    if short.keys() - {"appeal"}:
        losses.append("an honest juror her deposit")
    if "appeal" in short:
        losses.append("a party her appeal")
    return Finding(
        Check.SHORT_PERIOD,
        f"The court allows only {lengths}. A brief outage can cost {', or '.join(losses)}.",
        f"Outside tests, allow bots an hour and people a day or more. Add '{flags}' to "
        "'triobol deploy'.",
        {f"{name}_period": seconds for name, seconds in short.items()},
    )


def _low_absence_penalty(settings: CourtSettings, gas_price_wei: int) -> Finding | None:
    dearest = REVEAL_GAS + _SPARE_GAS + (FIRST_FURTHER_CHOICE_GAS if settings.choices > 2 else 0)
    penalty, reveal_cost = settings.absence_penalty_wei, dearest * gas_price_wei
    if penalty > reveal_cost:
        return None
    advised = max(1, int(rounded_up(_GAS_SPIKE * reveal_cost, 1)))
    return Finding(
        Check.LOW_ABSENCE_PENALTY,
        f"A juror who does not reveal her vote pays a penalty of {ether(penalty)}, but revealing "
        f"costs about {ether(reveal_cost)} at today's price of gas. If she expects the worst loss "
        "anyway, she saves money by staying silent.",
        "Relay the jurors' reveals for them, or set a penalty that leaves room for dearer gas. Add "
        f"'--absence-penalty {typed_amount(advised)}' to 'triobol deploy'.",
        {"absence_penalty_wei": str(penalty), "reveal_cost_wei": str(reveal_cost)},
    )
