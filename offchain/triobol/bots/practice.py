"""A court to practise in: invented cases on eth-tester, and bots who are one short of a jury.

So whoever stakes is sure to be drawn, and the bots and the keeper wait for no one but her.
"""

import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from triobol.bots.cases import Case, Senses
from triobol.bots.hearing import Clerk, Voter
from triobol.bots.juror import Disposition, Juror
from triobol.bots.practice_cases import STORIES, Story
from triobol.chain.node import Node
from triobol.chain.signing import KeySigner
from triobol.chain.tester import EthTesterProvider
from triobol.chain.transactions.sending import Sender
from triobol.chain.transactions.transaction import Transaction
from triobol.court.abi import interface
from triobol.court.cases.writing import case_uri, evidence_uri
from triobol.court.commitments import cast_ballot
from triobol.court.deployment.creation import deploy_game_court
from triobol.court.escrow.client import Escrow
from triobol.court.keeper.duties import Keeper
from triobol.court.session import Session
from triobol.design import Constraints, design
from triobol.errors import ChainError
from triobol.game.population import Population
from triobol.game.settlement import round_to_wei

SEATS, TARGET, GAS_COST = 7, 0.95, 0.5
UNIT_WEI = 10**16
PURSE_WEI = 10 * 10**18
PERIOD = 3 * 86_400
PAUSE = 0.2
_FILING_GAS = 600_000


class PracticeCourt:
    """`newcomer` is the account that the bots leave a seat for."""

    def __init__(self, seed: int) -> None:
        provider = EthTesterProvider(seed, balance=PURSE_WEI, start=int(time.time()))
        node = Node(provider)
        newcomer, clerk, payee, *others = map(KeySigner, provider.keys)
        payer, *bots = others[:SEATS]
        self._bots = {bot.address: bot for bot in bots}
        self._sender = Sender(node)
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._attend, daemon=True)

        self.population = Population.of(1.0)
        constraints = Constraints(gas_cost=GAS_COST)
        self.table = design(SEATS, TARGET, model=self.population, constraints=constraints)
        self.court = deploy_game_court(
            self._sender,
            clerk,
            [round_to_wei(self.table, UNIT_WEI)],
            absence_penalty=10 * UNIT_WEI,
            period=PERIOD,
        )
        self.newcomer = Session(self.court, newcomer, Sender(node))
        stake = len(STORIES) * self.court.minimum_stake()
        self._sender.send_all([self.court.stake(bot, stake) for bot in bots])
        self._file(clerk, payer, payee)
        self._votes = dict(self._decide(np.random.default_rng(seed)))
        self._keeper = Keeper(Session(self.court, clerk, self._sender))
        self._clerk = Clerk(self.court, self._sender, clerk, relay=False)
        self._act()

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        self._stopping.set()
        self._thread.join()

    def _file(self, clerk: KeySigner, payer: KeySigner, payee: KeySigner) -> None:
        code = interface("Escrow").creation_code(self.court.address)
        created = self._sender.send(Transaction(clerk, None, code)).contract_address
        escrow, fee = Escrow(self.court.node, created or ""), self.court.arbitration_cost()
        for deal, story in enumerate(STORIES):
            agreement = _agreement(story, payer.address, payee.address)
            steps = [
                escrow.open(payer, payee.address, UNIT_WEI, agreement),
                escrow.raise_dispute(payer, deal, fee),
            ]
            for exhibit in story.exhibits:
                party = payer if exhibit.is_payers else payee
                uri = evidence_uri(exhibit.name, exhibit.text)
                steps.append(escrow.submit_evidence(party, deal, uri))
            for step in steps:
                self._sender.send(replace(step, gas=_FILING_GAS))

    def _decide(self, generator: np.random.Generator) -> Iterator[tuple[tuple[int, str], int]]:
        """Each bot studies each case as hard as the table makes worthwhile, and may still err."""
        [kind] = self.population.present_classes
        effort = float(kind.effort_function.effort_for(TARGET))
        disposition = Disposition(kind.effort_function, effort, self.population.feedback)
        for number, story in enumerate(STORIES):
            examine = Senses(kind, generator).examine(Case(self.population, generator, story.truth))
            for address in self._bots:
                vote = Juror(address, disposition, generator).decide(examine).vote
                yield (number, address), vote or story.truth

    def _attend(self) -> None:
        node, seen = self.court.node, None
        while not self._stopping.wait(PAUSE):
            # eth-tester's clock moves only with blocks, and her deadlines should be real ones.
            if time.time() > node.head().timestamp + 60:
                node.mine(int(time.time()))
            if (head := node.head()) != seen:
                with suppress(ChainError):  # She may have acted meanwhile. The next look tells.
                    self._act()
                    seen = head

    def _act(self) -> None:
        for _ in self._keeper.work():
            pass
        for dispute in self._keeper.open:
            self._clerk.vote(dispute, partial(self._summon, dispute.id))

    def _summon(self, dispute_id: int, address: str) -> Voter | None:
        if (vote := self._votes.get((dispute_id, address))) is None:
            return None
        bot, poll = self._bots[address], self.court.poll(dispute_id)
        return Voter(bot, cast_ballot(bot, poll, vote))


def _agreement(story: Story, payer: str, payee: str) -> str:
    return case_uri(
        title=story.title,
        category=story.category,
        description=story.description,
        question=story.question,
        choices=[f"No: refund {story.payer}", f"Yes: pay {story.payee}"],
        choice_descriptions=story.reasons,
        aliases={payer: story.payer, payee: story.payee},
    )
