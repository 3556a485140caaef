"""Following a dispute as it is moved on.

Each event must be one that the rules allow at that moment, with the amounts that the model works
out for itself. The model takes only two things on trust: who is drawn, and how a coin falls.
"""

from tests.assurance.model import Seat
from tests.contracts import rules


def follow(model, events):
    for name, number, *values in events:
        FOLLOWERS[name](model, model.disputes[number], *values)
    assert all(dispute.stage in ("Queued", "Drawing") for dispute in model.line)
    # Whatever the step limit, a transaction never ends between these events.
    assert not any(dispute.stage in ("Dismissed", "Refunded") for dispute in model.disputes)


def _take_turn(model, dispute):
    assert dispute.stage == "Queued" and model.line[0] is dispute


def _postponed(model, dispute, round, pool_size, deadline):
    _take_turn(model, dispute)
    assert pool_size == len(model.pool()) < model.jury_size(dispute)
    dispute.deadline = dispute.deadline or model.now + model.charter.wait_period
    assert (round, deadline) == (dispute.round, dispute.deadline)
    model.line.pop(0)
    dispute.stage = "AwaitingJurors"


def _dismissed(model, dispute, round):
    assert (dispute.stage, dispute.round) == ("AwaitingJurors", round)
    assert model.now >= dispute.deadline and len(model.pool()) < model.jury_size(dispute)
    dispute.stage = "Dismissed"


def _seed_requested(model, dispute, round, ticket):
    if dispute.stage == "Queued":
        _take_turn(model, dispute)
        dispute.stage = "Drawing"
        dispute.candidates = {juror: model.accounts[juror].stake for juror in model.pool()}
        assert len(dispute.candidates) >= model.jury_size(dispute)
        model.sitting.append(dispute)
    elif dispute.stage == "Refunded":
        assert dispute.possible_rulings == {1, 2}
        dispute.stage = "CoinToss"
    else:
        assert dispute.stage in ("Drawing", "CoinToss")
        assert not dispute.seats and model.seed(dispute) == "expired"
    dispute.seed_block = model.block + model.charter.seed_delay
    assert (round, ticket) == (dispute.round, dispute.seed_block)


def _drawn(model, dispute, juror, round, seat):
    assert (dispute.stage, dispute.round, len(dispute.seats)) == ("Drawing", round, seat)
    assert seat > 0 or model.seed(dispute) == "ready"
    del dispute.candidates[juror]
    dispute.seats.append(Seat(juror))


def _completed(model, dispute, round, commit_deadline, reveal_deadline):
    assert model.line.pop(0) is dispute and len(dispute.seats) == model.jury_size(dispute)
    dispute.stage, dispute.candidates, dispute.drawn_at = "Commit", {}, model.now
    dispute.deadline = model.now + model.charter.commit_period
    dispute.reveal_deadline = dispute.deadline + model.charter.reveal_period
    expected = (dispute.round, dispute.deadline, dispute.reveal_deadline)
    assert (round, commit_deadline, reveal_deadline) == expected


def _commits_closed(model, dispute, round):
    assert model.may_close_commits(dispute) and round == dispute.round
    dispute.stage = "Reveal"


def _tallied(model, dispute, round, ones, twos):
    assert model.may_tally(dispute)
    assert (round, ones, twos) == (dispute.round, dispute.votes.count(1), dispute.votes.count(2))
    dispute.stage, dispute.possible_rulings = "Payment", rules.possible_rulings(dispute.votes)


def _paid(model, dispute, juror, round, vote, payment):
    (seat,) = (seat for seat in dispute.seats if seat.juror == juror)
    assert dispute.stage == "Payment" and not seat.paid
    table, penalty = model.charter.tables[dispute.round], model.charter.absence_penalty
    expected = rules.pay(table, dispute.votes, seat.vote, penalty)
    assert (round, vote, payment) == (dispute.round, seat.vote, expected)
    seat.paid = True
    dispute.funds -= payment
    account = model.accounts[juror]
    account.balance += payment
    account.stake = min(account.stake, account.balance)


def _refunded(model, dispute, refundee, round, amount):
    assert (refundee, round, amount) == (dispute.refundee, dispute.round, dispute.funds)
    model.accounts[refundee].balance += amount
    dispute.funds = 0
    if dispute.stage == "Dismissed":
        dispute.stage = model.final_phase(dispute)
    else:
        assert dispute.stage == "Payment" and all(seat.paid for seat in dispute.seats)
        dispute.stage, dispute.seats = "Refunded", []
        model.sitting.remove(dispute)


def _decided(model, dispute, round, ruling):
    if len(dispute.possible_rulings) == 1:
        assert dispute.stage == "Refunded"
    else:
        assert dispute.stage == "CoinToss" and model.seed(dispute) == "ready"
    assert round == dispute.round and ruling in dispute.possible_rulings
    dispute.ruling = ruling
    is_last = round + 1 == len(model.charter.tables)
    dispute.stage = model.final_phase(dispute) if is_last else "Refunded"


def _appeal_possible(model, dispute, arbitrable):
    assert (dispute.stage, dispute.arbitrable) == ("Refunded", arbitrable)
    dispute.stage, dispute.deadline = "Appeal", model.now + model.charter.appeal_period


FOLLOWERS = {
    "DrawPostponed": _postponed,
    "RoundDismissed": _dismissed,
    "SeedRequested": _seed_requested,
    "JurorDrawn": _drawn,
    "JuryCompleted": _completed,
    "CommitsClosed": _commits_closed,
    "VotesTallied": _tallied,
    "JurorPaid": _paid,
    "FeeRefunded": _refunded,
    "RoundDecided": _decided,
    "AppealPossible": _appeal_possible,
}
