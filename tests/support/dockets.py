"""A court with many disputes, set up quickly through the typed client."""

from tests.support.courts import DEPLOYER, ETHER, FIRST_TABLE, HOUR, JURORS, PAYER, UNIT
from triobol.chain.transactions.sending import Sender
from triobol.court.client import Court
from triobol.court.commitments import cast_ballot
from triobol.court.deployment.creation import deploy_game_court
from triobol.court.events import DisputeCreation

SEPOLIA = 11155111
JURY = JURORS[:3]


class Docket:
    """Three jurors, who sit on every jury once they have staked."""

    def __init__(self, anvil, tables=(FIRST_TABLE,), period=HOUR, cli=None, **settings):
        self.anvil, self._cli = anvil, cli
        self.sender, self._keeper = Sender(anvil.node()), anvil.signers[DEPLOYER]
        tables_wei = [[payment * UNIT for payment in table] for table in tables]
        self.court = deploy_game_court(
            self.sender, self._keeper, tables_wei, absence_penalty=UNIT, period=period, **settings
        )

    def reconnect(self):
        """Forget the nonces and the head, which a revert to a snapshot has made wrong."""
        self.sender = Sender(self.anvil.node())
        self.court = Court(self.sender.node, self.court.address, self.court.first_block)

    def words(self, who, *words, url=None):
        """The arguments of a command that one of anvil's accounts runs in this court."""
        account = [] if who is None else ["--private-key", self.anvil.keys[who]]
        where = ["--rpc-url", url or self.anvil.url, "--court", self.court.address]
        return [*words, *where, "--first-block", self.court.first_block, *account]

    def run(self, who, *words):
        return self._cli(*self.words(who, *words))

    def do(self, who, *words):
        """The JSON of a command that must succeed."""
        outcome = self.run(who, *words, "--json")
        assert outcome.status == 0, outcome.err
        return outcome.json

    def stake(self, jurors=JURY, amount=10 * ETHER):
        self.sender.send_all([self.court.stake(self.anvil.signers[j], amount) for j in jurors])
        return self

    def file(self, count=1, choices=2):
        court, payer = self.court, self.anvil.signers[PAYER]
        receipts = self.sender.send_all(
            [court.create_dispute(payer, court.terms().fee, choices=choices)] * count
        )
        return [event.dispute_id for event in court.events_in(receipts, DisputeCreation)]

    def open(self, count=1, choices=2):
        """So many disputes, with their juries drawn."""
        numbers = self.file(count, choices)
        while any(dispute.awaits_seed or dispute.due for dispute in self.court.disputes(numbers)):
            self.anvil.rpc("anvil_mine", 2)
            self.advance(numbers[-1:])
        return numbers

    def advance(self, numbers):
        disputes = self.court.disputes(numbers)
        self.sender.send_all([self.court.advancement(self._keeper, d, 10**7) for d in disputes])

    def commit(self, juror, numbers, vote=1):
        self._vote(self.court.commit, juror, numbers, vote)

    def reveal(self, juror, numbers, vote=1):
        self._vote(self.court.reveal, juror, numbers, vote)

    def skip_to(self, timestamp):
        self.anvil.rpc("evm_mine", timestamp)

    def _vote(self, action, juror, numbers, vote):
        signer, transactions = self.anvil.signers[juror], []
        for dispute in self.court.disputes(numbers):
            [seat] = (s.index for s in self.court.seats(dispute.id) if s.juror == signer.address)
            ballot = cast_ballot(signer, self.court.poll(dispute.id, dispute.round), vote)
            transactions.append(action(signer, seat, ballot))
        self.sender.send_all(transactions)
