"""What a game leaves behind. Votes, verdicts, payments and gas are as the chain reports them."""

from dataclasses import asdict, dataclass
from statistics import fmean
from typing import Any

from triobol.bots.plan import Plan
from triobol.files.atomic import FORMAT
from triobol.simulate import Simulation


@dataclass(frozen=True)
class GameStart:
    """A game whose `court` is deployed on the chain named `chain`, before any bot has staked."""

    plan: Plan
    chain: str
    court: str
    deposit_wei: int


@dataclass(frozen=True, slots=True)
class SeatResult:
    """`vote` is None for an absent juror. `effort` and `unread` are her own account."""

    juror: str
    vote: int | None
    payment_wei: int
    effort: float
    unread: bool = False


@dataclass(frozen=True, slots=True)
class Books:
    """Where a dispute's fee went besides the jury. The beneficiary gets what a jury loses."""

    fee_wei: int
    refund_wei: int
    keeper_pay_wei: int
    beneficiary_wei: int


@dataclass(frozen=True)
class RoundResult:
    """`verdict` is 0 if no one revealed. `gas` and `transactions` cover the dispute's life."""

    number: int
    dispute_id: int
    truth: int
    verdict: int
    gas: int
    transactions: int
    seats: tuple[SeatResult, ...]
    books: Books

    @property
    def is_right(self) -> bool:
        return self.verdict == self.truth

    def votes(self, label: int | None) -> int:
        return sum(seat.vote == label for seat in self.seats)

    @property
    def vote_accuracy(self) -> float | None:
        """The share of revealed votes that are true."""
        revealed = len(self.seats) - self.votes(None)
        return self.votes(self.truth) / revealed if revealed else None

    @property
    def effort(self) -> float:
        """A seat's, on average."""
        return fmean(seat.effort for seat in self.seats)

    @property
    def cost_wei(self) -> int:
        """What the whole jury was paid, net of losses."""
        return sum(seat.payment_wei for seat in self.seats)

    def document(self) -> dict[str, Any]:
        return {
            "round": self.number,
            "dispute": self.dispute_id,
            "truth": self.truth,
            "verdict": self.verdict,
            "vote_accuracy": self.vote_accuracy,
            "effort": self.effort,
            "cost_wei": str(self.cost_wei),
            **{name: str(wei) for name, wei in asdict(self.books).items()},
            "gas": self.gas,
            "transactions": self.transactions,
            "seats": [
                {
                    "juror": seat.juror,
                    "vote": seat.vote,
                    "payment_wei": str(seat.payment_wei),
                    "effort": seat.effort,
                    "unread": seat.unread,
                }
                for seat in self.seats
            ],
        }


@dataclass(frozen=True)
class GameResult:
    """`rounds` starts with round 0. `spent_wei` is what a game on a node cost its funder."""

    plan: Plan
    chain_id: int
    court: str
    rounds: tuple[RoundResult, ...]
    spent_wei: int | None = None
    warm_up: tuple[RoundResult, ...] = ()
    """The other disputes of round 0, where it has one of each true label."""

    @property
    def model(self) -> Simulation:
        """What the simulator expects of such a game."""
        return self.plan.forecast

    @property
    def right_verdicts(self) -> int:
        """Among rounds 1..R, in which jurors respond to the table."""
        return sum(result.is_right for result in self.rounds[1:])

    @property
    def final(self) -> float:
        """1 if the last verdict is right, and otherwise 0."""
        return float(self.rounds[-1].is_right)

    @property
    def mean(self) -> float:
        """The share of right verdicts in rounds 1..R."""
        return self.right_verdicts / self.plan.rounds

    @property
    def verdicts_by_truth(self) -> tuple[list[bool], ...]:
        """For each true choice in turn, whether its verdicts in rounds 1..R were right."""
        return tuple(
            [played.is_right for played in self.rounds[1:] if played.truth == truth]
            for truth in range(1, self.plan.population.choices + 1)
        )

    @property
    def final_by_truth(self) -> tuple[float | None, ...]:
        """`final` for the last dispute of each true choice; None if none came after round 0."""
        return tuple(float(each[-1]) if each else None for each in self.verdicts_by_truth)

    @property
    def mean_by_truth(self) -> tuple[float | None, ...]:
        return tuple(fmean(each) if each else None for each in self.verdicts_by_truth)

    def document(self) -> dict[str, Any]:
        plan = self.plan
        tables = [[str(payment) for payment in table] for table in plan.tables_wei]
        return {
            "format": FORMAT,
            "table": plan.table.name,
            "jurors": plan.table.jurors,
            "pool": plan.pool,
            "informed": plan.population.informed_share,
            "choices": plan.population.choices,
            "prior": plan.population.prior_document,
            "initial_effort": plan.initial_effort,
            "seed": plan.seed,
            "relay": plan.relay,
            "unit_wei": str(plan.unit_wei),
            **(
                {"payments_by_choice_wei": tables}
                if plan.table.choices
                else {"payments_wei": tables[0]}
            ),
            "chain_id": self.chain_id,
            "court": self.court,
            "final": self.final,
            "mean": self.mean,
            "final_by_truth": list(self.final_by_truth),
            "mean_by_truth": list(self.mean_by_truth),
            "warm_up": [result.document() for result in self.warm_up],
            "rounds": [result.document() for result in self.rounds],
            "model": self.model.describe(),
            **({} if self.spent_wei is None else {"spent_wei": str(self.spent_wei)}),
        }
