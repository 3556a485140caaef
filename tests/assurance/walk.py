"""Random jurors, parties and keepers at work in one court, checked against the model at every step.

`python -m tests.assurance.walk --steps 100000` runs it long.
"""

import argparse
import random
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

from tests.assurance.model import EVERYTHING, PHASES, Charter, Model, RefusalError
from tests.assurance.progress import follow
from tests.contracts.courtroom import PERIODS, SALT, Courtroom, Mood, double, key
from tests.contracts.evm import ANYONE, NOBODY, RevertError, address, raw
from triobol.chain.inprocess import CHAIN_ID

STEPS_PER_WALK = 1000
MOST_OPEN_DISPUTES = 5
VAULT = address("vault")


def random_charter(generator):
    scale = generator.choice((5, 10**6, 10**18))
    sizes = sorted(generator.sample(range(1, 7), generator.randint(1, 3)))
    tables = tuple(tuple(generator.randint(-scale, scale) for _ in range(n)) for n in sizes)
    delay, evidence = generator.randint(1, 3), generator.choice((0, 0, 20))
    return Charter(tables, generator.randint(1, scale), *PERIODS, delay, evidence)


class Walk:
    def __init__(self, seed):
        self.random = random.Random(seed)
        charter = random_charter(self.random)
        self.room = room = Courtroom(
            *charter.tables,
            penalty=charter.absence_penalty,
            delay=charter.seed_delay,
            evidence=charter.evidence_period,
        )
        self.chain, self.court = room.chain, room.court
        self.model = Model(charter, CHAIN_ID, self.court.address)
        accounts = map(key, range(len(charter.tables[-1]) + self.random.randint(0, 4)))
        room.keys = {account.address.lower(): account for account in accounts}
        self.jurors = list(room.keys)
        # A juror is a party too, so that refunds and pay meet in one balance.
        self.parties = [address("party"), self.jurors[0]]
        self.people = [*self.jurors, address("party")]
        self.puppet = self.chain.deploy(double("Puppet"))
        self.puppet_obliges = True
        self.intended = {}  # The vote behind each commitment.
        self.paid_in = 0
        self.seen = Counter()

    def run(self, steps):
        actions, weights = zip(*self.actions().items(), strict=True)
        for juror in self.jurors:
            self.stake(juror)
        while self.seen["steps"] < steps:
            self.random.choices(actions, weights)[0]()
        self.wind_up()
        return self.seen

    def actions(self):
        return {
            self.stake: 6,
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
            self.wait: 3,
        }

    # One transaction, and the checks that follow it

    def step(self, predict, function, *arguments, sender=ANYONE, value=0):
        self.model.now, self.model.block = self.chain.now, self.chain.next_block
        refusal = result = None
        try:
            if sender == self.puppet.address:
                call = function.calldata(*arguments)
                result = self.puppet.act(
                    self.court.address, call, sender=self.people[-1], value=value
                )
            else:
                result = function(*arguments, sender=sender, value=value)
        except RevertError as error:
            refusal = error.args[0]
        try:
            expected = predict()
        except RefusalError as reasons:
            assert refusal in reasons.args
            self.seen[refusal] += 1
        else:
            assert refusal is None
            assert result.events[: len(expected)] == expected
            follow(self.model, result.events[len(expected) :])
            self.paid_in += value
            self.seen.update(event[0] for event in result.events)
        self.seen["steps"] += 1
        self.check_books()
        return result

    def check_books(self):
        model, court = self.model, self.court
        held = self.chain.balance(court.address)
        assert held == model.owed() == self.paid_in - self.chain.balance(VAULT)
        for person in self.people:
            account, locked = model.accounts[person], model.locked(person)
            expected = (account.balance, account.stake, locked, model.withdrawable(person))
            assert court.getAccount(person) == expected
            assert min(expected) >= 0
        assert court.poolSize() == len(model.pool())
        assert court.totalStake() == sum(account.stake for account in model.accounts.values())

    def check_dispute(self, dispute):
        model = self.model
        model.now, model.block = self.chain.now, self.chain.next_block
        state = self.court.getDispute(dispute.number)
        assert (PHASES[state.phase], state.due) == (model.phase(dispute), model.is_due(dispute))
        assert (state.round, state.ruling, state.funds) == (
            dispute.round,
            dispute.ruling,
            dispute.funds,
        )
        seats = [(seat.juror, seat.commitment, seat.revision, seat.vote) for seat in dispute.seats]
        assert self.court.getSeats(dispute.number) == seats

    # Choices

    def rarely(self):
        return self.random.random() < 0.08

    def open_disputes(self):
        self.model.now, self.model.block = self.chain.now, self.chain.next_block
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
        vote = 3 if self.rarely() else self.random.randint(1, 2)
        commitment = self.model.commitment(dispute.number, dispute.round, juror, vote, SALT)
        self.intended[commitment[:26]] = vote
        return commitment

    def opening(self, dispute):
        index, _ = self.seat_of(dispute, lambda seat: seat.vote or not seat.revision)
        commitment = dispute.seats[index].commitment if index < len(dispute.seats) else None
        vote = self.random.randint(0, 3) if self.rarely() else self.intended.get(commitment, 1)
        return index, vote, SALT

    def payment(self, sender, round):
        """The fee or about that, the extra data, and who is then due the change."""
        fees = self.model.fees
        fee = max(0, fees[min(round, len(fees) - 1)] + self.random.choice((0, 0, 0, 0, 0, 9, -1)))
        if self.random.random() < 0.5:
            refundee = self.random.choice(self.people)
            return fee, raw(refundee), refundee
        return fee, b"", self.people[-1] if sender == self.puppet.address else sender

    # Actions

    def stake(self, juror=None):
        juror, minimum = juror or self.random.choice(self.jurors), self.model.minimum_stake
        amount = minimum * self.random.choice((0, 1, 1, 2, 3, 50)) + self.random.choice((0, 0, 1))
        self.step(
            lambda: self.model.stake(juror, amount), self.court.stake, sender=juror, value=amount
        )

    def unstake(self, person=None, amount=None):
        person = person or self.random.choice(self.people)
        stake = self.model.accounts[person].stake
        amount = amount or self.random.choice((EVERYTHING, stake // 2, stake // 2, 1, stake + 1))
        self.step(
            lambda: self.model.unstake(person, amount), self.court.unstake, amount, sender=person
        )

    def withdraw(self, person=None):
        receiver = NOBODY if not person and self.rarely() else VAULT
        person = person or self.random.choice(self.people)
        self.step(
            lambda: self.model.withdraw(person, receiver),
            self.court.withdraw,
            receiver,
            sender=person,
        )

    def create_dispute(self):
        if len(self.open_disputes()) >= MOST_OPEN_DISPUTES:
            return
        sender = self.random.choice([*self.parties, self.puppet.address])
        is_contract, choices = sender == self.puppet.address, 3 if self.rarely() else 2
        fee, extra_data, refundee = self.payment(sender, 0)
        self.step(
            lambda: self.model.create_dispute(sender, is_contract, refundee, fee, choices),
            *(self.court.createDispute, choices, extra_data),
            sender=sender,
            value=fee,
        )

    def appeal(self):
        if dispute := self.dispute_in("Appeal"):
            sender = self.random.choice(self.parties) if self.rarely() else dispute.arbitrable
            fee, extra_data, refundee = self.payment(sender, dispute.round + 1)
            self.step(
                lambda: self.model.appeal(sender, dispute, refundee, fee),
                *(self.court.appeal, dispute.number, extra_data),
                sender=sender,
                value=fee,
            )

    def commit(self):
        if dispute := self.dispute_in("Commit"):
            index, juror = self.seat_of(dispute, lambda seat: seat.revision)
            sender = self.random.choice(self.jurors) if self.rarely() else juror
            commitment = self.commitment(dispute, juror)
            self.step(
                lambda: self.model.commit(sender, dispute, index, commitment),
                *(self.court.commit, dispute.number, index, commitment),
                sender=sender,
            )

    def commit_batch(self):
        if not (dispute := self.dispute_in("Commit")):
            return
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
        self.step(
            lambda: self.model.commit_batch(dispute, meant),
            self.court.commitBatch,
            dispute.number,
            sent,
        )

    def reveal(self):
        if dispute := self.dispute_in("Reveal"):
            entry = self.opening(dispute)
            self.step(
                lambda: self.model.reveal(dispute, *entry),
                self.court.reveal,
                dispute.number,
                *entry,
            )

    def reveal_batch(self):
        if dispute := self.dispute_in("Reveal"):
            entries = [self.opening(dispute) for _ in range(self.random.randint(0, 4))]
            self.step(
                lambda: self.model.reveal_batch(dispute, entries),
                *(self.court.revealBatch, dispute.number, entries),
            )

    def advance(self, dispute=None, limit=None):
        open_disputes = self.open_disputes()
        due = [each for each in open_disputes if self.model.is_due(each)]
        choices = due if due and not self.rarely() else open_disputes
        if not (dispute := dispute or (choices and self.random.choice(choices))):
            return
        limit = limit or self.random.choice((0, 1, 1, 2, 3, 200, 200, 200))
        was_due = self.model.is_due(dispute)
        taken = self.step(
            lambda: self.model.advance(dispute, limit), self.court.advance, dispute.number, limit
        ).value
        assert taken <= limit and (taken > 0) == (was_due and limit > 0)
        assert taken == limit or not self.model.is_due(dispute)
        self.check_dispute(dispute)

    def deliver_ruling(self, dispute=None):
        obliges = dispute is not None or self.random.random() < 0.7
        if dispute := dispute or self.dispute_in("Delivery"):
            if obliges != self.puppet_obliges:
                self.puppet.setMood(Mood.Obliging if obliges else Mood.Reverting, b"")
                self.puppet_obliges = obliges
            self.step(
                lambda: self.model.deliver_ruling(dispute, obliges),
                self.court.deliverRuling,
                dispute.number,
            )

    def wait(self):
        """Until a seed expires, or until the next deadline or the second before it."""
        times = (t for each in self.open_disputes() for t in (each.deadline, each.reveal_deadline))
        if self.rarely():
            self.chain.mine(260)
        elif ahead := [moment for moment in times if moment > self.chain.now]:
            self.chain.warp(min(ahead) - self.random.randint(0, 1))

    def wind_up(self):
        """No one votes again. Every dispute must still end, and everyone leave with her due."""
        for _ in range(20 * MOST_OPEN_DISPUTES):
            for dispute in self.open_disputes():
                self.advance(dispute, 200)
                if self.model.phase(dispute) == "Delivery":
                    self.deliver_ruling(dispute)
            self.chain.warp(self.chain.now + max(PERIODS))
        assert self.open_disputes() == self.court.openDisputes(0, EVERYTHING) == []
        for person in self.people:
            self.unstake(person, EVERYTHING)
            self.withdraw(person)
        assert self.chain.balance(self.court.address) == 0
        assert self.chain.balance(VAULT) == self.paid_in
        assert self.puppet.rulings() == sum(dispute.is_contract for dispute in self.model.disputes)


def walk(seed, steps=STEPS_PER_WALK):
    try:
        return Walk(seed).run(steps)
    except AssertionError as error:
        error.add_note(
            f"To see it again: python -m tests.assurance.walk --seed {seed} --steps {steps}"
        )
        raise


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--steps", type=int, default=100_000)
    parser.add_argument("--seed", type=int, default=0, help="of the first court; each has its own")
    parser.add_argument("--workers", type=int)
    arguments = parser.parse_args()
    seeds = range(arguments.seed, arguments.seed - (-arguments.steps // STEPS_PER_WALK))
    start = time.monotonic()
    with ProcessPoolExecutor(arguments.workers) as pool:
        seen = sum(pool.map(walk, seeds), Counter())
    for name, count in seen.most_common():
        print(f"{count:>9,} {name}")
    print(f"No wei was lost in {len(seeds)} courts, in {time.monotonic() - start:.0f} s.")


if __name__ == "__main__":
    main()
