"""A game: bots in a court of their own, playing one dispute a round."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from triobol.bots.cases import Case, Senses
from triobol.bots.hearing import Clerk, Voter
from triobol.bots.juror import Ballots, Decision, Disposition, Juror
from triobol.bots.plan import ABSENCE_PENALTY, Plan
from triobol.bots.results import GameResult, GameStart, RoundResult, SeatResult
from triobol.bots.treasury import Treasury, outsider
from triobol.bots.venues import Venue, private_eth_tester
from triobol.bots.wallets import derive_wallets
from triobol.chain.signing import KeySigner
from triobol.court.commitments import cast_ballot
from triobol.court.deployment.creation import deploy_game_court
from triobol.court.events import DisputeCreation, JurorPaid, RoundDecided
from triobol.errors import ChainError
from triobol.game.response import appraise_bribe
from triobol.game.settlement import table_from_wei
from triobol.simulate.cases import average_evidence

_SEATS_PER_EXTRA_SECOND = 5


@dataclass(frozen=True)
class Spectator:
    """Is told when the court is deployed, after each round, and after the last."""

    on_start: Callable[[GameStart], object] = lambda start: None
    on_round: Callable[[RoundResult], object] = lambda played: None
    on_end: Callable[[GameResult], object] = lambda result: None


@dataclass(frozen=True)
class _Bot:
    wallet: KeySigner
    juror: Juror
    senses: Senses


class Game:
    """Deploys a court for the plan, and recruits its bots."""

    def __init__(self, plan: Plan, venue: Venue) -> None:
        self.plan = plan
        self._venue = venue
        self._sender = sender = venue.sender
        self._funder = funder = venue.funder
        usual_period = venue.usual_period + plan.table.jurors // _SEATS_PER_EXTRA_SECOND
        self.court = court = deploy_game_court(
            sender,
            funder,
            [plan.payments_wei],
            absence_penalty=ABSENCE_PENALTY,
            period=plan.period or usual_period,
        )
        self.terms = court.terms()
        self._table = table_from_wei(court.payments(), plan.unit_wei)
        wallets = derive_wallets(funder, court, range(plan.pool))
        self._nature, generator = np.random.default_rng(plan.seed).spawn(2)
        self._bots = self._recruit(wallets, generator)
        self._treasury = Treasury(court, venue, wallets)
        self._clerk = Clerk(court, sender, funder, relay=plan.relay)

    def play(self, spectator: Spectator | None = None) -> GameResult:
        """Play every round. The bots stay staked: see `close`."""
        plan, court, spectator = self.plan, self.court, spectator or Spectator()
        spectator.on_start(GameStart(plan, self._venue.name, court.address, self.terms.deposit))
        rounds = []
        for number in range(plan.rounds + 1):
            self._treasury.prepare(number, plan)
            rounds.append(self._play_round(number))
            spectator.on_round(rounds[-1])
        result = GameResult(plan, court.node.chain_id, court.address, tuple(rounds))
        spectator.on_end(result)
        return result

    def close(self) -> None:
        """Return what is left to the funder."""
        self._treasury.reclaim()

    def _recruit(self, wallets: list[KeySigner], generator: np.random.Generator) -> dict[str, _Bot]:
        plan, population = self.plan, self.plan.population
        counts = zip(population.classes, population.counts(plan.pool), strict=True)
        classes = [juror_class for juror_class, count in counts for _ in range(count)]
        bots = {}
        for wallet, juror_class in zip(wallets, classes, strict=True):
            disposition = Disposition(
                juror_class.effort_function,
                plan.initial_effort,
                population.feedback,
                juror_class.absence,
                juror_class.always_votes,
                appraise_bribe(
                    juror_class.bribe, average_evidence(population, juror_class.informed)
                ),
            )
            # Streams of her own, so that the order of the seats changes no one's luck.
            whims, signals = generator.spawn(2)
            juror = Juror(wallet.address, disposition, whims)
            bots[wallet.address] = _Bot(wallet, juror, Senses(juror_class, signals))
        return bots

    def _play_round(self, number: int) -> RoundResult:
        court = self.court
        case = Case(self.plan.population, self._nature)
        opening = self._sender.send(court.create_dispute(self._funder, self.terms.fee))
        dispute_id = court.events_in([opening], DisputeCreation)[0].dispute_id
        poll = court.poll(dispute_id)
        decisions: dict[str, Decision] = {}
        voters: dict[str, Voter] = {}

        def summon(address: str) -> Voter | None:
            if address not in decisions and (bot := self._bots.get(address)):
                decisions[address] = decision = bot.juror.decide(bot.senses.examine(case))
                if decision.vote is not None:
                    voters[address] = Voter(
                        bot.wallet, cast_ballot(bot.wallet, poll, decision.vote)
                    )
            return voters.get(address)

        receipts = [opening, *self._clerk.hear(dispute_id, summon)]
        # From the logs rather than our receipts, since anyone may move a dispute on.
        events = court.events(
            JurorPaid, RoundDecided, dispute_id=dispute_id, first_block=opening.block_number
        )
        seats = []
        for paid in (event for event in events if isinstance(event, JurorPaid)):
            if paid.juror not in self._bots:
                raise outsider(court)
            decision = decisions.get(paid.juror)
            if decision is None or decision.vote != (paid.vote or None):
                raise _too_slow(dispute_id)
            seats.append(SeatResult(paid.juror, decision.vote, paid.payment, decision.effort))
        verdicts = [event.ruling for event in events if isinstance(event, RoundDecided)]
        if not verdicts:
            raise _too_slow(dispute_id)

        ballots = Ballots(self._table, 2, {seat.juror: seat.vote for seat in seats})
        for bot in self._bots.values():
            bot.juror.learn(ballots, bot.senses.hindsight(case, 1))
        gas = sum(receipt.gas_used for receipt in receipts)
        return RoundResult(
            number, dispute_id, case.truth, verdicts[0], gas, len(receipts), tuple(seats)
        )


def _too_slow(dispute_id: int) -> ChainError:
    return ChainError(
        f"Time ran out in dispute {dispute_id} before the bots' votes were mined. "
        "Play again with a longer --period."
    )


def play_in_process(plan: Plan) -> GameResult:
    """Play on a new eth-tester chain, silently. One plan gives one result."""
    return Game(plan, private_eth_tester(plan.seed)).play()
