"""The bots of a court: each with her key, her way of thinking, and her view of the cases."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from triobol.bots.cases import Case, Senses
from triobol.bots.hearing import Voter
from triobol.bots.juror import Ballots, Decision, Disposition, Juror
from triobol.chain.signing import KeySigner
from triobol.court.commitments import Poll, cast_ballot
from triobol.game.population import Population
from triobol.game.response import appraise_bribe
from triobol.game.table import Table
from triobol.simulate.cases import average_evidence, kinds_of_case


@dataclass(frozen=True)
class Bot:
    wallet: KeySigner
    juror: Juror
    senses: Senses


@dataclass(frozen=True)
class Sitting:
    """The bots in one hearing. Each decides once, when she is first summoned."""

    bots: Mapping[str, Bot]
    poll: Poll
    case: Case
    decisions: dict[str, Decision] = field(default_factory=dict)
    _voters: dict[str, Voter] = field(default_factory=dict)

    def summon(self, address: str) -> Voter | None:
        """None for a bot who stays away, and for a juror who is no bot."""
        if address not in self.decisions and (bot := self.bots.get(address)):
            self.decisions[address] = decision = bot.juror.decide(bot.senses.examine(self.case))
            if decision.vote is not None:
                ballot = cast_ballot(bot.wallet, self.poll, decision.vote)
                self._voters[address] = Voter(bot.wallet, ballot)
        return self._voters.get(address)


class Panel:
    """A bot for each wallet, in the population's proportions. They may sit beside other jurors."""

    def __init__(
        self,
        wallets: Sequence[KeySigner],
        table: Table,
        population: Population,
        initial_effort: float,
        generator: np.random.Generator,
    ) -> None:
        self._table = table
        self._choices = population.choices
        self._shares = kinds_of_case(table, population)
        self.bots: dict[str, Bot] = {}
        remaining = iter(wallets)
        for each, count in zip(population.classes, population.counts(len(wallets)), strict=True):
            disposition = Disposition(
                each.effort_function,
                initial_effort,
                population.feedback,
                each.absence,
                each.always_votes,
                appraise_bribe(each.bribe, average_evidence(population, each.informed)),
                self._shares,
            )
            for _, wallet in zip(range(count), remaining, strict=False):
                # Streams of her own, so that the order of the seats changes no one's luck.
                whims, signals = generator.spawn(2)
                juror = Juror(wallet.address, disposition, whims)
                self.bots[wallet.address] = Bot(wallet, juror, Senses(each, signals))

    def sit(self, poll: Poll, case: Case) -> Sitting:
        return Sitting(self.bots, poll, case)

    def learn(self, case: Case, votes: Mapping[str, int | None]) -> None:
        """Show every bot a closed dispute's votes, by juror and in seat order.

        Until she has seen a dispute of every kind, a bot spends the initial effort.
        """
        ballots = Ballots(self._table, self._choices, votes)
        for bot in self.bots.values():
            bot.juror.learn(ballots, bot.senses.hindsight(case, len(self._shares)))
