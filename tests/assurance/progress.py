"""Following a dispute as it is moved on.

Each event must be one that the rules allow at that moment, with the amounts that the model works
out for itself. The model takes only two things on trust: who is drawn, and how a coin falls.
"""

from tests.assurance.model import RENEWAL_PERIOD, Seat
from tests.contracts import rules


def follow(model, events):
    for name, *values in events:
        assert model.leaver is None or name == "JurorPaid"
        if name == "Unstaked":
            _put_out(model, *values)
        else:
            FOLLOWERS[name](model, model.disputes[values[0]], *values[1:])
    assert all(dispute.stage in ("Queued", "Drawing") for dispute in model.line)
    # Whatever the step limit, a transaction never ends between these events.
    assert not any(dispute.stage in ("Dismissed", "Refunded") for dispute in model.disputes)
    assert model.leaver is None and not any(dispute.unrewarded for dispute in model.sitting)


def _credit(model, dispute, owner, amount):
    dispute.funds -= amount
    model.accounts[owner].balance += amount


def _owe_keeper(model, dispute):
    dispute.unrewarded += model.charter.keeper_pay > 0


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
    assert round == dispute.round
    if dispute.stage == "AwaitingJurors":
        assert model.now >= dispute.deadline and len(model.pool()) < model.jury_size(dispute)
    else:
        assert dispute.stage in ("Drawing", "CoinToss") and not dispute.seats
        assert model.seed(dispute) == "expired" and model.now >= dispute.renewal_deadline
        model.landmarks[f"dismissed in {dispute.stage} for want of a seed"] += 1
    if dispute.stage == "Drawing":
        assert model.line.pop(0) is dispute
        model.sitting.remove(dispute)
        dispute.candidates = {}
    dispute.stage = model.final_phase(dispute) if dispute.stage == "CoinToss" else "Dismissed"


def _seed_requested(model, dispute, round, ticket):
    is_renewal = dispute.stage in ("Drawing", "CoinToss")
    if dispute.stage == "Queued":
        _take_turn(model, dispute)
        dispute.stage = "Drawing"
        dispute.candidates = {juror: model.accounts[juror].stake for juror in model.pool()}
        assert len(dispute.candidates) >= model.jury_size(dispute)
        model.sitting.append(dispute)
    elif dispute.stage == "Refunded":
        assert len(dispute.possible_rulings) > 1
        dispute.stage = "CoinToss"
    else:
        assert is_renewal and not dispute.seats and model.seed(dispute) == "expired"
        model.landmarks[f"seed renewed {'again' if dispute.renewal_deadline else 'once'}"] += 1
        dispute.renewal_deadline = dispute.renewal_deadline or model.now + RENEWAL_PERIOD
        assert model.now < dispute.renewal_deadline
    if not is_renewal:
        dispute.renewal_deadline = None
    dispute.seed_block = model.block + model.charter.seed_delay
    assert (round, ticket) == (dispute.round, dispute.seed_block)


def _drawn(model, dispute, juror, round, seat):
    assert (dispute.stage, dispute.round, len(dispute.seats)) == ("Drawing", round, seat)
    assert seat > 0 or model.seed(dispute) == "ready"
    del dispute.candidates[juror]
    dispute.seats.append(Seat(juror))
    _owe_keeper(model, dispute)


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
    sides = {*dispute.votes} - {rules.ABSENT}
    model.landmarks["two choices and a refusal split"] += dispute.choices == 2 and len(sides) == 3


def _put_out(model, juror, stake):
    assert stake == model.accounts[juror].stake
    model.accounts[juror].stake, model.leaver = 0, juror


def _paid(model, dispute, juror, round, vote, payment):
    seat = next(seat for seat in dispute.seats if not seat.paid)
    assert (dispute.stage, dispute.round) == ("Payment", round)
    assert (juror, vote, payment) == (seat.juror, seat.vote, model.pay(dispute, seat.vote))
    assert model.leaver == (juror if vote == rules.ABSENT else None)
    assert vote == rules.ABSENT or payment > model.pay(dispute, rules.ABSENT)
    model.landmarks["refusal paid"] += vote == rules.REFUSED and payment > 0
    seat.paid, model.leaver = True, None
    _credit(model, dispute, juror, payment)
    _owe_keeper(model, dispute)
    account = model.accounts[juror]
    account.stake = min(account.stake, account.balance)


def _keeper_paid(model, dispute, keeper, round, amount):
    assert (keeper, round) == (model.keeper, dispute.round)
    assert amount == dispute.unrewarded * model.charter.keeper_pay > 0
    dispute.unrewarded = 0
    dispute.keepers_pay += amount
    _credit(model, dispute, keeper, amount)


def _net_pay(model, dispute):
    assert all(seat.paid for seat in dispute.seats)
    return sum(model.pay(dispute, vote) for vote in dispute.votes)


def _surplus_credited(model, dispute, beneficiary, round, amount):
    assert (beneficiary, round) == (model.charter.beneficiary, dispute.round)
    assert dispute.stage == "Payment" and amount == -_net_pay(model, dispute) > 0
    _credit(model, dispute, beneficiary, amount)


def _refunded(model, dispute, refundee, round, amount):
    assert (refundee, round, amount) == (dispute.refundee, dispute.round, dispute.funds)
    assert dispute.keepers_pay == 2 * len(dispute.seats) * model.charter.keeper_pay
    assert amount == dispute.paid_in - dispute.keepers_pay - max(0, _net_pay(model, dispute))
    assert 0 <= amount <= dispute.paid_in
    model.landmarks["overpayment refunded"] += dispute.paid_in > model.fees[round]
    _credit(model, dispute, refundee, amount)
    if dispute.stage == "Dismissed":
        dispute.stage = model.final_phase(dispute)
    else:
        assert dispute.stage == "Payment"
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
    "KeeperPaid": _keeper_paid,
    "SurplusCredited": _surplus_credited,
    "FeeRefunded": _refunded,
    "RoundDecided": _decided,
    "AppealPossible": _appeal_possible,
}
