"""Random jurors, parties and keepers at work in one court, checked against the model at every step.

A walker proposes each step and judges its outcome. walk.py takes the steps to the chain.
"""

import random
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

from tests.assurance.model import EVERYTHING, PHASES, Charter, Dispute, Model, RefusalError
from tests.assurance.progress import follow
from tests.contracts.chains import CHAIN_ID
from tests.contracts.courtroom import BENEFICIARY, KEEPER, PARTY, SALT, Courtroom, Mood, double, key
from tests.contracts.evm import ANYONE, NOBODY, Function, RevertError, address, raw

MOST_OPEN_DISPUTES = 5
# A step takes a second, so a walk passes through every deadline and the second before it.
SHORTEST_PERIOD, LONGEST_PERIOD = 10, 120


class Step(NamedTuple):
    transactions: list  # The last is the step itself, and any before it prepare the puppet.
    function: Function
    predict: Callable
    advanced: Dispute | None = None
    limit: int = 0


def random_charter(generator):
    scale = generator.choice((5, 10**6, 10**18))
    sizes = sorted(generator.sample(range(1, 7), generator.randint(1, 3)))
    choices = generator.choice((2, 2, 2, 3, 4, 32))
    each_hearing = choices if choices < 32 and generator.random() < 0.4 else 1
    tables = tuple(
        tuple(
            tuple(generator.randint(-scale, scale) for _ in range(n)) for _ in range(each_hearing)
        )
        for n in sizes
    )
    periods = [generator.randint(SHORTEST_PERIOD, LONGEST_PERIOD) for _ in range(4)]
    delay, evidence = generator.randint(1, 3), min(generator.choice((0, 0, 20)), periods[1])
    beneficiary = generator.choice((BENEFICIARY, BENEFICIARY, key(0).address.lower()))
    pay = [generator.choice((0, generator.randint(1, scale))) for _ in ("refusal", "keeper")]
    penalty = generator.randint(1, scale)
    return Charter(tables, penalty, *periods, delay, evidence, choices, beneficiary, *pay)


class Walker:
    def __init__(self, chain, bookkeeper, name):
        self.name, self.random = name, random.Random(name)
        charter = random_charter(self.random)
        self.room = room = Courtroom(
            chain,
            *charter.tables,
            penalty=charter.absence_penalty,
            periods=charter.periods,
            delay=charter.seed_delay,
            evidence=charter.evidence_period,
            choices=charter.max_choices,
            beneficiary=charter.beneficiary,
            refusal_pay=charter.refusal_pay,
            keeper_pay=charter.keeper_pay,
        )
        self.chain, self.court = chain, room.court
        self.model = Model(charter, CHAIN_ID, self.court.address)
        accounts = map(key, range(len(charter.tables[-1][0]) + self.random.randint(0, 4)))
        room.keys = {account.address.lower(): account for account in accounts}
        self.jurors = list(room.keys)
        # A juror has the other roles too, so that every kind of credit meets in one balance.
        self.parties, self.keepers = [PARTY, self.jurors[0]], [KEEPER, self.jurors[0]]
        self.people = [*self.jurors, BENEFICIARY, KEEPER, PARTY]
        self.vault = address(f"vault of {name}")
        self.books_query = bookkeeper.read.query(self.court.address, self.vault, self.people)
        self.puppet = chain.deploy(double("Puppet"))
        self.puppet_obliges = True
        self.intended = {}  # The vote behind each commitment.
        self.paid_in = 0
        self.seen = Counter()

    def wander(self, steps):
        actions, weights = zip(*self.actions().items(), strict=True)
        for juror in self.jurors:
            yield self.stake(juror)
        while self.seen["steps"] < steps:
            if step := self.random.choices(actions, weights)[0]():
                yield step

    def actions(self):
        return {
            self.stake: 9,
            self.unstake: 3,
            self.withdraw: 4,
            self.create_dispute: 6,
            self.appeal: 5,
            self.commit: 18,
            self.commit_batch: 6,
            self.reveal: 14,
            self.reveal_batch: 4,
            self.advance: 30,
            self.deliver_ruling: 3,
        }

    # One transaction, and the checks that follow it

    def step(self, predict, function, *arguments, sender=ANYONE, value=0):
        if sender == self.puppet.address:
            arguments = (self.court.address, function.calldata(*arguments))
            function, sender = self.puppet.act, PARTY
        transaction = function.transaction(*arguments, sender=sender, value=value)
        return Step([transaction], function, predict)

    def set_clock(self):
        self.model.now, self.model.block = self.chain.now, self.chain.next_block

    def check_outcome(self, step, outcome):
        """The model's clock must still be that of the step's block."""
        was_due = step.advanced and self.model.is_due(step.advanced)
        refusal = result = None
        try:
            result = step.function.result(outcome)
        except RevertError as error:
            refusal = error.args[0]
        try:
            expected = step.predict()
        except RefusalError as reasons:
            assert refusal in reasons.args
            self.seen[refusal] += 1
        else:
            assert refusal is None
            assert result.events[: len(expected)] == expected
            follow(self.model, result.events[len(expected) :])
            self.paid_in += step.transactions[-1].value
            self.seen.update(event[0] for event in result.events)
        self.seen["steps"] += 1
        if step.advanced:
            taken, limit = result.value, step.limit
            assert taken <= limit and (taken > 0) == (was_due and limit > 0)
            assert taken == limit or not self.model.is_due(step.advanced)

    def queries(self, step):
        views = (self.court.getDispute, self.court.getSeats) if step.advanced else ()
        return [self.books_query, *(view.query(step.advanced.number) for view in views)]

    def check_state(self, step, answers):
        """Take from `answers` the outcome of each of the step's queries."""
        self.set_clock()
        self.check_books(self.chain.checked(next(answers)).output)
        if step.advanced:
            state = self.court.getDispute.returned(next(answers))
            self.check_dispute(step.advanced, state, self.court.getSeats.returned(next(answers)))

    def check_books(self, books):
        model = self.model
        words = [int.from_bytes(books[start : start + 32]) for start in range(0, len(books), 32)]
        _offset, _length, held, withdrawn, pool_size, total_stake, *accounts = words
        assert held == model.owed() == self.paid_in - withdrawn
        expected = []
        for person in self.people:
            account, locked = model.accounts[person], model.locked(person)
            expected += (account.balance, account.stake, locked, model.withdrawable(person))
        assert accounts == expected
        assert pool_size == len(model.pool())
        assert total_stake == sum(account.stake for account in model.accounts.values())

    def check_dispute(self, dispute, state, seated):
        model = self.model
        assert (PHASES[state.phase], state.due) == (model.phase(dispute), model.is_due(dispute))
        assert (state.round, state.ruling, state.funds) == (
            dispute.round,
            dispute.ruling,
            dispute.funds,
        )
        seats = [(seat.juror, seat.commitment, seat.revision, seat.vote) for seat in dispute.seats]
        assert seated == seats

    # Choices

    def rarely(self):
        return self.random.random() < 0.08

    def open_disputes(self):
        return [each for each in self.model.disputes if self.model.phase(each) != "Closed"]

    def dispute_in(self, phase):
        """Mostly one that suits the action, now and then any, and None if there is none."""
        suited = [each for each in self.open_disputes() if self.model.phase(each) == phase]
        choices = self.model.disputes if self.rarely() else suited
        return self.random.choice(choices) if choices else None

    def seat_of(self, dispute, is_done):
        """The index and juror of a seat, mostly of one that still has something to do."""
        waiting = [index for index, seat in enumerate(dispute.seats) if not is_done(seat)]
        if waiting and not self.rarely():
            index = self.random.choice(waiting)
        else:
            index = self.random.randint(0, len(dispute.seats))
        is_real = index < len(dispute.seats)
        return index, dispute.seats[index].juror if is_real else self.jurors[0]

    def commitment(self, dispute, juror):
        last = dispute.choices
        usual = (0, 1, 1, 2, 2, last, self.random.randint(1, last))
        vote = last + 1 if self.rarely() else self.random.choice(usual)
        commitment = self.model.commitment(dispute.number, dispute.round, juror, vote, SALT)
        self.intended[commitment[:26]] = vote
        return commitment

    def opening(self, dispute):
        index, _ = self.seat_of(dispute, lambda seat: seat.vote or not seat.revision)
        commitment = dispute.seats[index].commitment if index < len(dispute.seats) else None
        vote = self.random.randint(0, 3) if self.rarely() else self.intended.get(commitment, 1)
        return index, vote, SALT

    def payment(self, round):
        """The fee or about that, and the extra data."""
        fees = self.model.fees
        fee = max(0, fees[min(round, len(fees) - 1)] + self.random.choice((0, 0, 0, 0, 0, 9, -1)))
        if self.rarely():
            return fee, bytes(self.random.choice((1, 2, 20, 32, 63, 64, 84, 96)))
        return fee, self.random.choice((b"", raw(self.random.choice(self.people))))

    # Actions

    def stake(self, juror=None):
        idle = [each for each in self.jurors if not self.model.accounts[each].stake]
        juror, minimum = juror or self.random.choice(idle or self.jurors), self.model.minimum_stake
        amount = minimum * self.random.choice((0, 1, 1, 2, 3, 50)) + self.random.choice((0, 0, 1))
        return self.step(
            lambda: self.model.stake(juror, amount), self.court.stake, sender=juror, value=amount
        )

    def unstake(self, person=None, amount=None):
        person = person or self.random.choice(self.people)
        stake = self.model.accounts[person].stake
        amount = amount or self.random.choice((EVERYTHING, stake // 2, stake // 2, 1, stake + 1))
        return self.step(
            lambda: self.model.unstake(person, amount), self.court.unstake, amount, sender=person
        )

    def withdraw(self, person=None):
        receiver = NOBODY if not person and self.rarely() else self.vault
        person = person or self.random.choice(self.people)
        return self.step(
            lambda: self.model.withdraw(person, receiver),
            self.court.withdraw,
            receiver,
            sender=person,
        )

    def create_dispute(self):
        if len(self.open_disputes()) >= MOST_OPEN_DISPUTES:
            return None
        sender = self.random.choice([*self.parties, self.puppet.address])
        is_contract, allowed = sender == self.puppet.address, self.model.charter.allowed_choices
        choices = self.random.choice(
            (allowed[0] - 1, allowed[-1] + 1) if self.rarely() else allowed
        )
        fee, extra_data = self.payment(0)
        return self.step(
            lambda: self.model.create_dispute(sender, is_contract, extra_data, fee, choices),
            *(self.court.createDispute, choices, extra_data),
            sender=sender,
            value=fee,
        )

    def appeal(self):
        if not (dispute := self.dispute_in("Appeal")):
            return None
        sender = self.random.choice(self.parties) if self.rarely() else dispute.arbitrable
        fee, extra_data = self.payment(dispute.round + 1)
        return self.step(
            lambda: self.model.appeal(sender, dispute, extra_data, fee),
            *(self.court.appeal, dispute.number, extra_data),
            sender=sender,
            value=fee,
        )

    def commit(self):
        if not (dispute := self.dispute_in("Commit")):
            return None
        index, juror = self.seat_of(dispute, lambda seat: seat.revision)
        sender = self.random.choice(self.jurors) if self.rarely() else juror
        commitment = self.commitment(dispute, juror)
        return self.step(
            lambda: self.model.commit(sender, dispute, index, commitment),
            *(self.court.commit, dispute.number, index, commitment),
            sender=sender,
        )

    def commit_batch(self):
        if not (dispute := self.dispute_in("Commit")):
            return None
        sent, meant = [], []
        for _ in range(self.random.randint(0, 3)):
            index, juror = self.seat_of(dispute, lambda seat: seat.revision)
            commitment = self.commitment(dispute, juror)
            revision = self.random.choice((0, 1, 1, 1, 2, 254, 255))
            signer = self.random.choice(self.jurors) if self.rarely() else juror
            round = dispute.round + self.rarely()
            signature = self.room.sign(
                dispute.number, juror, commitment, revision, signer, round=round
            )
            sent.append((index, commitment, revision, signature))
            signed = (dispute.number, round, juror, commitment, revision)
            meant.append((index, commitment, revision, signer, signed))
        return self.step(
            lambda: self.model.commit_batch(dispute, meant),
            self.court.commitBatch,
            dispute.number,
            sent,
        )

    def reveal(self):
        if not (dispute := self.dispute_in("Reveal")):
            return None
        entry = self.opening(dispute)
        return self.step(
            lambda: self.model.reveal(dispute, *entry),
            self.court.reveal,
            dispute.number,
            *entry,
        )

    def reveal_batch(self):
        if not (dispute := self.dispute_in("Reveal")):
            return None
        entries = [self.opening(dispute) for _ in range(self.random.randint(0, 4))]
        return self.step(
            lambda: self.model.reveal_batch(dispute, entries),
            *(self.court.revealBatch, dispute.number, entries),
        )

    def advance(self, dispute=None, limit=None):
        open_disputes = self.open_disputes()
        due = [each for each in open_disputes if self.model.is_due(each)]
        choices = due if due and not self.rarely() else open_disputes
        if not (dispute := dispute or (choices and self.random.choice(choices))):
            return None
        limit = limit or self.random.choice((0, 1, 1, 2, 3, 200, 200, 200))
        keeper = self.random.choice(self.keepers)
        step = self.step(
            lambda: self.model.advance(keeper, dispute, limit),
            *(self.court.advance, dispute.number, limit),
            sender=keeper,
        )
        return step._replace(advanced=dispute, limit=limit)

    def deliver_ruling(self, dispute=None):
        obliges = dispute is not None or self.random.random() < 0.7
        if not (dispute := dispute or self.dispute_in("Delivery")):
            return None
        step = self.step(
            lambda: self.model.deliver_ruling(dispute, obliges),
            self.court.deliverRuling,
            dispute.number,
        )
        if obliges != self.puppet_obliges:
            mood = Mood.Obliging if obliges else Mood.Reverting
            step.transactions.insert(0, self.puppet.setMood.transaction(mood, b""))
            self.puppet_obliges = obliges
        return step

    def wind_up(self):
        """No one votes again. Every dispute must still end, and everyone leave with her due."""
        for _ in range(20 * MOST_OPEN_DISPUTES):
            for dispute in self.open_disputes():
                yield self.advance(dispute, 200)
                if self.model.phase(dispute) == "Delivery":
                    yield self.deliver_ruling(dispute)
        assert self.open_disputes() == self.court.openDisputes(0, EVERYTHING) == []
        for person in self.people:
            yield self.unstake(person, EVERYTHING)
            yield self.withdraw(person)
        assert self.chain.balance(self.court.address) == 0
        assert self.chain.balance(self.vault) == self.paid_in
        assert self.puppet.rulings() == sum(dispute.is_contract for dispute in self.model.disputes)
