"""A model of the court, written from `ICourt` and the rules. It shares no code with the product.

An action is predicted: it raises `RefusalError`, or returns the events that must come first.
What `advance` does depends on seeds and step limits, so `progress.py` follows it instead.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from unittest.mock import ANY

from eth_abi import encode
from eth_hash.auto import keccak

from tests.contracts import rules

PHASES = (
    *("Queued", "AwaitingJurors", "Drawing", "Commit", "Reveal"),
    *("Payment", "CoinToss", "Appeal", "Delivery", "Closed"),
)
EVERYTHING = 2**256 - 1
OWN_REVISION = 255
COMPARED_BYTES = 26
SEED_LIFETIME = 256  # Blocks.
RENEWAL_PERIOD = 7 * 24 * 3600


class RefusalError(Exception):
    """Holds the names of every error that applies. The court may give any one of them."""


def refuse(**reasons):
    if names := [name for name, applies in reasons.items() if applies]:
        raise RefusalError(*names)


@dataclass(frozen=True)
class Charter:
    """What is chosen at deployment. Each hearing has one table, or one for each choice."""

    tables: tuple
    absence_penalty: int = 1
    wait_period: int = 5000
    commit_period: int = 3000
    reveal_period: int = 2000
    appeal_period: int = 1000
    seed_delay: int = 1
    evidence_period: int = 0
    max_choices: int = 2
    beneficiary: str = ""
    refusal_pay: int = 0
    keeper_pay: int = 0

    @property
    def allowed_choices(self):
        has_one_table = len(self.tables[0]) == 1
        return range(2 if has_one_table else self.max_choices, self.max_choices + 1)

    @property
    def periods(self):
        return self.wait_period, self.commit_period, self.reveal_period, self.appeal_period


@dataclass
class Account:
    balance: int = 0
    stake: int = 0


@dataclass
class Seat:
    juror: str
    commitment: bytes = bytes(COMPARED_BYTES)
    revision: int = 0
    vote: int = 0
    paid: bool = False


@dataclass(eq=False)
class Dispute:
    number: int
    arbitrable: str
    is_contract: bool
    choices: int
    round: int = -1
    ruling: int = 0
    stage: str = "Queued"
    refundee: str = ""
    paid_in: int = 0
    funds: int = 0
    keepers_pay: int = 0
    unrewarded: int = 0  # Seats just drawn or paid, whose keeper has yet to be paid for it.
    renewal_deadline: int | None = None  # Once this draw's or coin's seed has been renewed.
    seats: list = field(default_factory=list)
    candidates: dict = field(default_factory=dict)  # The stake of each, as the draw began.
    seed_block: int | None = None
    drawn_at: int = 0
    deadline: int = 0
    reveal_deadline: int = 0
    possible_rulings: set = field(default_factory=set)

    @property
    def votes(self):
        return [seat.vote for seat in self.seats]


class Model:
    def __init__(self, charter, chain_id, address):
        self.charter, self.chain_id, self.address = charter, chain_id, address
        self.fees = [rules.fee(t, charter.max_choices, charter.keeper_pay) for t in charter.tables]
        self.deposits = [rules.deposit(each, charter.absence_penalty) for each in charter.tables]
        self.minimum_stake = max(self.deposits)
        self.accounts = defaultdict(Account)
        self.disputes = []
        self.line = []  # Those that are Queued or Drawing, in order.
        self.sitting = []  # Those with a jury.
        self.now = self.block = 0
        self.keeper = None  # Who is calling `advance`.
        self.leaver = None  # Who has just been put out of the pool.
        self.landmarks = Counter()  # The rarer turns, which no event tells apart.

    # What follows from the state

    def locked(self, juror):
        return sum(
            self.deposits[dispute.round]
            for dispute in self.sitting
            for seat in dispute.seats
            if seat.juror == juror and not seat.paid
        )

    def pool(self):
        return {
            juror
            for juror, account in self.accounts.items()
            if account.stake >= self.locked(juror) + self.minimum_stake
        }

    def withdrawable(self, juror):
        account = self.accounts[juror]
        counted = (dispute.candidates.get(juror, 0) for dispute in self.line)
        return max(0, account.balance - max(account.stake, self.locked(juror), *counted))

    def owed(self):
        balances = sum(account.balance for account in self.accounts.values())
        return balances + sum(dispute.funds for dispute in self.disputes)

    def phase(self, dispute):
        if dispute.stage == "Commit" and self.now >= dispute.deadline:
            return "Reveal"
        if dispute.stage == "Appeal" and self.now >= dispute.deadline:
            return self.final_phase(dispute)
        return dispute.stage

    def final_phase(self, dispute):
        return "Delivery" if dispute.is_contract else "Closed"

    def seed(self, dispute):
        age = self.block - dispute.seed_block
        return "pending" if age <= 0 else "ready" if age <= SEED_LIFETIME else "expired"

    def jury_size(self, dispute):
        return len(self.charter.tables[dispute.round][0])

    def pay(self, dispute, vote):
        tables, charter = self.charter.tables[dispute.round], self.charter
        return rules.pay(tables, dispute.votes, vote, charter.absence_penalty, charter.refusal_pay)

    def is_due(self, dispute):
        match self.phase(dispute):
            case "Queued" | "Drawing":
                first = self.line[0]
                return first.stage == "Queued" or bool(first.seats) or self.seed(first) != "pending"
            case "AwaitingJurors":
                return len(self.pool()) >= self.jury_size(dispute) or self.now >= dispute.deadline
            case "CoinToss":
                return self.seed(dispute) != "pending"
            case phase:
                return (
                    phase == "Payment" or self.may_close_commits(dispute) or self.may_tally(dispute)
                )

    def may_close_commits(self, dispute):
        is_heard = self.now >= dispute.drawn_at + self.charter.evidence_period
        all_committed = all(seat.revision for seat in dispute.seats)
        return self.phase(dispute) == "Commit" and all_committed and is_heard

    def may_tally(self, dispute):
        all_revealed = all(seat.vote for seat in dispute.seats if seat.revision)
        is_late = self.now >= dispute.reveal_deadline
        return self.phase(dispute) == "Reveal" and (all_revealed or is_late)

    def commitment(self, dispute_id, round, juror, vote, salt):
        kinds = ("uint256", "address", "uint256", "uint256", "address", "uint8", "bytes32")
        fields = (self.chain_id, self.address, dispute_id, round, juror, vote, salt)
        return keccak(encode(kinds, fields))

    # Actions

    def stake(self, sender, amount):
        account = self.accounts[sender]
        refuse(StakeTooLow=account.stake + amount < self.minimum_stake)
        account.balance += amount
        account.stake += amount
        return [("Staked", sender, amount)]

    def unstake(self, sender, amount):
        account = self.accounts[sender]
        amount = account.stake if amount == EVERYTHING else amount
        refuse(InsufficientStake=amount > account.stake)
        account.stake -= amount
        return [("Unstaked", sender, amount)]

    def withdraw(self, sender, receiver):
        amount = self.withdrawable(sender)
        refuse(InvalidReceiver=receiver == self.address or int(receiver, 16) == 0)
        self.accounts[sender].balance -= amount
        return [("Withdrawn", sender, receiver, amount)]

    def create_dispute(self, arbitrable, is_contract, extra_data, paid, choices):
        refuse(
            UnsupportedChoices=choices not in self.charter.allowed_choices,
            **self._payment_faults(0, extra_data, paid),
        )
        dispute = Dispute(len(self.disputes), arbitrable, is_contract, choices)
        self.disputes.append(dispute)
        opened = self._open_round(dispute, extra_data, paid)
        return [("DisputeCreation", dispute.number, arbitrable), opened]

    def appeal(self, caller, dispute, extra_data, paid):
        refuse(WrongPhase=self.phase(dispute) != "Appeal")
        refuse(NotArbitrable=caller != dispute.arbitrable)
        refuse(**self._payment_faults(dispute.round + 1, extra_data, paid))
        opened = self._open_round(dispute, extra_data, paid)
        return [("AppealDecision", dispute.number, dispute.arbitrable), opened]

    def commit(self, sender, dispute, index, commitment):
        seat = self._seat(dispute, "Commit", index)
        refuse(NotYourSeat=sender != seat.juror)
        return [self._record(dispute, seat, commitment, OWN_REVISION)]

    def commit_batch(self, dispute, entries):
        """An entry is a seat, a commitment, a revision, who signed, and what they signed."""

        def accept(index, commitment, revision, signer, signed):
            seat = self._seat(dispute, "Commit", index)
            message = (dispute.number, dispute.round, seat.juror, commitment, revision)
            refuse(
                InvalidRevision=not seat.revision < revision < OWN_REVISION,
                InvalidSignature=(signer, signed) != (seat.juror, message),
            )
            return [self._record(dispute, seat, commitment, revision)]

        return self._batch(dispute, "Commit", accept, entries)

    def reveal(self, dispute, index, vote, salt):
        self._require_reveals_open(dispute)
        seat = self._seat(dispute, "Reveal", index)
        opened = self.commitment(dispute.number, dispute.round, seat.juror, vote, salt)
        refuse(
            InvalidVote=vote > dispute.choices,
            NotCommitted=not seat.revision,
            CommitmentMismatch=opened[:COMPARED_BYTES] != seat.commitment,
        )
        if seat.vote:
            return []
        seat.vote = vote or rules.REFUSED
        return [("VoteRevealed", dispute.number, seat.juror, dispute.round, vote)]

    def reveal_batch(self, dispute, entries):
        self._require_reveals_open(dispute)
        return self._batch(dispute, "Reveal", lambda *entry: self.reveal(dispute, *entry), entries)

    def advance(self, keeper, dispute, max_steps):
        """The one move that has no event: a waiting round rejoins the line."""
        self.keeper = keeper
        is_waiting = dispute.stage == "AwaitingJurors"
        if max_steps and is_waiting and len(self.pool()) >= self.jury_size(dispute):
            dispute.stage = "Queued"
            self.line.append(dispute)
        return []

    def deliver_ruling(self, dispute, is_accepted):
        if self.phase(dispute) == "Closed":
            return []
        refuse(WrongPhase=self.phase(dispute) != "Delivery")
        refuse(RulingRejected=not is_accepted)
        dispute.stage = "Closed"
        return [("RulingDelivered", dispute.number, dispute.ruling)]

    def _payment_faults(self, round, extra_data, paid):
        words, spare_bytes = divmod(len(extra_data), 32)
        is_for_kleros = words >= 2 and not spare_bytes
        return {
            "FeeTooLow": paid < self.fees[round],
            "MalformedExtraData": len(extra_data) not in (0, 1, 20) and not is_for_kleros,
            "InvalidReceiver": extra_data in (bytes(20), bytes.fromhex(self.address[2:])),
        }

    def _open_round(self, dispute, extra_data, paid):
        if len(extra_data) == 20:
            refundee = "0x" + extra_data.hex()
        else:
            refundee = self.charter.beneficiary if dispute.is_contract else dispute.arbitrable
        dispute.round += 1
        dispute.stage, dispute.deadline = "Queued", 0
        dispute.refundee, dispute.keepers_pay = refundee, 0
        dispute.funds = dispute.paid_in = paid
        self.line.append(dispute)
        return ("RoundOpened", dispute.number, dispute.round, refundee, paid)

    def _require_reveals_open(self, dispute):
        refuse(WrongPhase=self.phase(dispute) != "Reveal")
        refuse(RevealPeriodOver=self.now >= dispute.reveal_deadline)

    def _seat(self, dispute, phase, index):
        refuse(WrongPhase=self.phase(dispute) != phase)
        refuse(UnknownSeat=index >= len(dispute.seats))
        return dispute.seats[index]

    def _record(self, dispute, seat, commitment, revision):
        seat.commitment, seat.revision = commitment[:COMPARED_BYTES], revision
        return ("VoteCommitted", dispute.number, seat.juror, dispute.round, commitment)

    def _batch(self, dispute, phase, accept, entries):
        refuse(WrongPhase=self.phase(dispute) != phase)
        events = []
        for index, entry in enumerate(entries):
            try:
                events += accept(*entry)
            except RefusalError:
                events.append(("EntrySkipped", dispute.number, index, ANY))
        return events
