"""A game: bots in a court of their own, playing one dispute a round."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from triobol.bots.cases import Case
from triobol.bots.hearing import Clerk
from triobol.bots.panel import Panel, Sitting
from triobol.bots.plan import ABSENCE_PENALTY, Plan
from triobol.bots.results import Books, GameResult, GameStart, RoundResult, SeatResult
from triobol.bots.treasury import Treasury, outsider
from triobol.bots.venues import Venue, private_eth_tester
from triobol.bots.wallets import derive_wallets
from triobol.court.deployment.creation import deploy_game_court
from triobol.court.events import (
    DisputeCreation,
    FeeRefunded,
    JurorPaid,
    KeeperPaid,
    RoundDecided,
    SurplusCredited,
)
from triobol.court.options import Options
from triobol.errors import ChainError
from triobol.game.settlement import tables_from_wei

_OUTCOMES = (JurorPaid, RoundDecided, FeeRefunded, KeeperPaid, SurplusCredited)
_SEATS_PER_EXTRA_SECOND = 5


@dataclass(frozen=True)
class Spectator:
    """Is told when the court is deployed, after each dispute, and after the last."""

    on_start: Callable[[GameStart], object] = lambda start: None
    on_round: Callable[[RoundResult], object] = lambda played: None
    on_end: Callable[[GameResult], object] = lambda result: None


class Game:
    """Deploys a court for the plan, and recruits its bots.

    The funder opens the disputes, moves them on and is the court's beneficiary. So every refund,
    keeper's pay and jury's loss comes back to it.
    """

    def __init__(self, plan: Plan, venue: Venue) -> None:
        self.plan = plan
        self._venue = venue
        self._sender = sender = venue.sender
        self._funder = funder = venue.funder
        usual_period = venue.usual_period + plan.table.jurors // _SEATS_PER_EXTRA_SECOND
        self.court = court = deploy_game_court(
            sender,
            funder,
            plan.tables_wei[:1],
            absence_penalty=ABSENCE_PENALTY,
            period=plan.period or usual_period,
            options=Options(plan.population.choices, funder.address, keeper_pay=plan.keeper_pay),
            choice_tables_wei=[plan.tables_wei] if plan.table.choices else (),
        )
        self.terms = court.terms()
        wallets = derive_wallets(funder, court, range(plan.pool))
        self._nature, generator = np.random.default_rng(plan.seed).spawn(2)
        table = tables_from_wei(court.tables(), plan.unit_wei)
        self._panel = Panel(wallets, table, plan.population, plan.initial_effort, generator)
        self._treasury = Treasury(court, venue, wallets)
        self._clerk = Clerk(court, sender, funder, relay=plan.relay)

    def play(self, spectator: Spectator | None = None) -> GameResult:
        """Play every round. The bots stay staked: see `close`."""
        plan, court, spectator = self.plan, self.court, spectator or Spectator()
        spectator.on_start(GameStart(plan, self._venue.name, court.address, self.terms.deposit))
        played: list[RoundResult] = []
        for number, case in self._docket():
            self._treasury.prepare(len(played), plan)
            played.append(self._hear(number, case))
            spectator.on_round(played[-1])
        warm_up, rounds = tuple(played[: plan.warm_ups]), tuple(played[plan.warm_ups :])
        result = GameResult(plan, court.node.chain_id, court.address, rounds, warm_up=warm_up)
        spectator.on_end(result)
        return result

    def close(self) -> None:
        """Return what is left to the funder."""
        self._treasury.reclaim()

    def _docket(self) -> Iterator[tuple[int, Case]]:
        """Each round's case. Before round 0's comes one of each other truth, if bots need them."""
        population = self.plan.population
        opening = Case(population, self._nature)
        for truth in range(1, population.choices + 1) if self.plan.warm_ups else ():
            if truth != opening.truth:
                yield 0, Case(population, self._nature, truth)
        yield 0, opening
        for number in range(1, self.plan.rounds + 1):
            yield number, Case(population, self._nature)

    def _hear(self, number: int, case: Case) -> RoundResult:
        court, choices = self.court, self.plan.population.choices
        creation = court.create_dispute(self._funder, self.terms.fee, choices=choices)
        opening = self._sender.send(creation)
        dispute_id = court.events_in([opening], DisputeCreation)[0].dispute_id
        sitting = self._panel.sit(court.poll(dispute_id), case)
        receipts = [opening, *self._clerk.hear(dispute_id, sitting.summon)]
        # From the logs rather than our receipts, since anyone may move a dispute on.
        events = court.events(*_OUTCOMES, dispute_id=dispute_id, first_block=opening.block_number)
        verdicts = [event.ruling for event in events if isinstance(event, RoundDecided)]
        seats = [self._seat(sitting, event) for event in events if isinstance(event, JurorPaid)]
        if not verdicts:
            raise _too_slow(dispute_id)
        self._panel.learn(case, {seat.juror: seat.vote for seat in seats})

        def total(kind: type[FeeRefunded | KeeperPaid | SurplusCredited]) -> int:
            return sum(event.amount for event in events if isinstance(event, kind))

        gas = sum(receipt.gas_used for receipt in receipts)
        books = Books(self.terms.fee, total(FeeRefunded), total(KeeperPaid), total(SurplusCredited))
        return RoundResult(
            number, dispute_id, case.truth, verdicts[0], gas, len(receipts), tuple(seats), books
        )

    def _seat(self, sitting: Sitting, paid: JurorPaid) -> SeatResult:
        if paid.juror not in sitting.bots:
            raise outsider(self.court)
        decision = sitting.decisions.get(paid.juror)
        if decision is None or decision.vote != paid.vote:
            raise _too_slow(paid.dispute_id)
        return SeatResult(paid.juror, paid.vote, paid.payment, decision.effort, decision.unread)


def _too_slow(dispute_id: int) -> ChainError:
    return ChainError(
        f"Time ran out in dispute {dispute_id} before the bots' votes were mined. "
        "Play again with a longer --period."
    )


def play_in_process(plan: Plan) -> GameResult:
    """Play on a new eth-tester chain, silently. One plan gives one result."""
    return Game(plan, private_eth_tester(plan.seed)).play()
