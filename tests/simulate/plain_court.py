"""One court at a time, juror by juror, written from the docs and sharing no code with ours.

Jurors have f(e) = 1 - (1 - 1/m) exp(-e). Labels count from 0.
"""

import math
import random
from collections import Counter
from dataclasses import dataclass


def rule_6(tables, counts, vote):
    """The pay of a vote that is among `counts`."""
    table = tables[vote % len(tables)]
    own = counts[vote]
    rival = max((count for label, count in counts.items() if label != vote), default=0)
    share = own * len(table) / (own + rival)
    low, high = table[math.floor(share) - 1], table[math.ceil(share) - 1]
    return high if own > rival else low if own < rival else (low + high) / 2


@dataclass(frozen=True)
class Person:
    informed: bool = True
    absence: float = 0.0
    habit: int | None = None
    bribe: tuple[float, int] = (0.0, 0)


class PlainCourt:
    def __init__(self, tables, prior, people, seed, feedback="last", beta=None, rivals=None):
        self.tables, self.prior, self.people = tables, prior, people
        self.feedback, self.beta, self.rivals = feedback, beta, rivals
        self.labels = range(len(prior))
        self.random = random.Random(seed)
        self.past = [[] for _ in prior]

    def play(self, rounds):
        """The measures of each round."""
        opening = [self.hear(truth, lambda juror: (1.0, "follow")) for truth in self.labels]
        course = [opening[self.draw(self.prior)]]
        return course + [self.hear(self.draw(self.prior), self.decide) for _ in range(rounds)]

    def draw(self, chances):
        return self.random.choices(self.labels, chances)[0]

    def new_case(self, truth):
        weights = [
            0 if label == truth else self.random.gammavariate(self.rivals, 1) if self.rivals else 1
            for label in self.labels
        ]
        shares = [weight / sum(weights) for weight in weights]
        accuracy = self.random.betavariate(*self.beta) if self.beta else 1.0
        return truth, accuracy, shares, self.draw(shares)

    def signals(self, person, case, effort):
        truth, accuracy, shares, decoy = case
        m = len(self.labels)
        hit = 1 / m + (accuracy - 1 / m) * (1 - math.exp(-effort))
        if person.informed:
            return [hit if y == truth else (1 - hit) * shares[y] for y in self.labels]
        return [hit if y == decoy else (1 - hit) / (m - 1) for y in self.labels]

    def votes(self, person, case, effort, rule):
        if not isinstance(rule, str):
            return [float(label == rule) for label in self.labels]
        signals = self.signals(person, case, effort)
        return signals if rule == "follow" else [(1 - p) / (len(signals) - 1) for p in signals]

    def hear(self, truth, strategy):
        case, jurors = self.new_case(truth), len(self.tables[0])
        seats = self.random.sample(range(len(self.people)), jurors)
        votes, effort, unread = {}, 0.0, 0
        for juror in seats:
            person = self.people[juror]
            if self.random.random() >= person.absence:
                spent, rule = strategy(juror) if person.habit is None else (0.0, person.habit)
                votes[juror] = self.draw(self.votes(person, case, spent, rule))
                effort, unread = effort + spent, unread + (not isinstance(rule, str))
        self.past[truth].append((case, seats, votes))
        counts = Counter(votes.values())
        leaders = [label for label, count in counts.items() if count == max(counts.values())]
        deposit = max(0, -min(map(min, self.tables)))
        paid = sum(rule_6(self.tables, counts, vote) for vote in votes.values())
        return {
            "truth": truth,
            "verdict_accuracy": 1 / len(leaders) if truth in leaders else 0,
            "effort": effort / jurors,
            "cost": paid - (jurors - len(votes)) * deposit,
            "unread": unread / jurors,
        }

    def recall(self, juror):
        """Past cases, each with its weight and with what each vote would have paid her."""
        for share, disputes in zip(self.prior, self.past, strict=True):
            heeded = {
                "last": disputes[-1:],
                "average": disputes,
                "random": [self.random.choice(disputes)],
            }[self.feedback]
            for case, seats, votes in heeded:
                hers = juror if juror in seats else seats[-1]
                others = [vote for other, vote in votes.items() if other != hers]
                pay = [rule_6(self.tables, Counter([*others, y]), y) for y in self.labels]
                yield share / len(heeded), case, pay

    def decide(self, juror):
        person, recalled = self.people[juror], list(self.recall(juror))
        amount, label = person.bribe

        def earnings(effort, rule):
            """The table's pay is what she recalls. The bribe's is what she expects of any case."""
            paid = sum(
                weight * chance * payment
                for weight, case, pay in recalled
                for chance, payment in zip(self.votes(person, case, effort, rule), pay, strict=True)
            )
            if amount:
                paid += amount * sum(
                    weight * self.votes(person, case, effort, rule)[label]
                    for weight, case in self.typical_cases()
                )
            return paid

        options = []
        for rule in ("follow", "oppose"):
            # Earnings are linear in exp(-e), so the best effort is the logarithm of their range.
            reach = earnings(math.inf, rule) - earnings(0, rule)
            options.append((math.log(max(reach, 1)), rule))
        if earnings(math.inf, "follow") < earnings(0, "follow"):
            options.reverse()
        options += [(0.0, y) for y in self.random.sample(self.labels, len(self.labels))]
        utilities = [earnings(*option) - option[0] for option in options]
        return next(o for o, u in zip(options, utilities, strict=True) if u > max(utilities) - 1e-9)

    def typical_cases(self):
        accuracy = self.beta[0] / sum(self.beta) if self.beta else 1.0
        rivals = len(self.labels) - 1
        for truth, share in enumerate(self.prior):
            even = [(label != truth) / rivals for label in self.labels]
            for decoy in self.labels:
                yield share * even[decoy], (truth, accuracy, even, decoy)
