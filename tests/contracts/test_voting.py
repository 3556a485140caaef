import pytest

from tests.contracts.courtroom import COMMIT, REVEAL, SALT, THREE, Courtroom, Phase
from tests.contracts.evm import ANYONE, reverts


@pytest.fixture
def dispute(room):
    return room.draw()


def test_a_commitment_is_the_documented_hash(room):
    assert room.court.commitmentOf(4, 3, ANYONE, 2, SALT) == room.commitment(4, ANYONE, 2, round=3)


def test_only_the_juror_commits_for_her_seat(room, dispute):
    jury = room.jury(dispute)
    with reverts("NotYourSeat", 0, jury[0]):
        room.court.commit(dispute, 0, SALT, sender=jury[1])
    with reverts("UnknownSeat", 3):
        room.court.commit(dispute, 3, SALT, sender=jury[0])
    with reverts("UnknownDispute", 1):
        room.court.commit(1, 0, SALT, sender=jury[0])
    result = room.court.commit(dispute, 2, SALT, sender=jury[2])
    assert result.events == [("VoteCommitted", dispute, jury[2], 0, SALT)]
    assert room.court.getSeats(dispute)[2] == (jury[2], SALT[:26], 255, 0)


def test_the_last_commitment_counts(room, dispute):
    room.commit(dispute, [1, 0, 0])
    room.commit(dispute, [2, 0, 0])
    room.pass_deadline(dispute)
    with reverts("CommitmentMismatch"):
        room.court.reveal(dispute, 0, 1, SALT)
    result = room.court.reveal(dispute, 0, 2, SALT)
    assert result.events == [("VoteRevealed", dispute, room.jury(dispute)[0], 0, 2)]


def test_commits_end_and_reveals_begin_on_the_second(room, dispute):
    juror, deadline = room.jury(dispute)[0], room.chain.now - 1 + COMMIT
    state = room.court.getDispute(dispute)
    assert (state.deadline, state.revealDeadline) == (deadline, deadline + REVEAL)
    room.chain.warp(deadline - 2)
    with reverts("WrongPhase", Phase.Commit, Phase.Reveal):
        room.court.reveal(dispute, 0, 1, SALT)
    room.court.commit(dispute, 0, room.commitment(dispute, juror, 1), sender=juror)
    with room.chain.undone(), reverts("WrongPhase", Phase.Reveal, Phase.Commit):
        room.court.commit(dispute, 0, SALT, sender=juror)
    room.court.reveal(dispute, 0, 1, SALT)


def test_a_quick_jury_cannot_cut_the_time_for_evidence(chain):
    room = Courtroom(chain, THREE, evidence=600)
    room.enlist(3)
    dispute = room.draw()
    drawn_at = room.chain.now - 1
    room.commit(dispute, [1, 1, 1])
    room.chain.warp(drawn_at + 599)
    assert room.court.advance(dispute, 200).value == 0
    assert room.court.advance(dispute, 200).events == [("CommitsClosed", dispute, 0)]


def test_reveals_end_on_the_second_even_if_no_one_tallies(room, dispute):
    room.commit(dispute, [1, 1, 1])
    deadline = room.court.getDispute(dispute).revealDeadline
    room.chain.warp(deadline - 1)
    assert not room.court.getDispute(dispute).due
    room.court.reveal(dispute, 0, 1, SALT)
    assert room.court.getDispute(dispute).due
    for late in (
        lambda: room.court.reveal(dispute, 1, 1, SALT),
        lambda: room.court.revealBatch(dispute, [(1, 1, SALT)]),
    ):
        with room.chain.undone(), reverts("RevealPeriodOver", deadline):
            late()
    assert room.court.advance(dispute, 1).events == [("VotesTallied", dispute, 0, 1, 0)]
    with reverts("WrongPhase", Phase.Payment, Phase.Reveal):
        room.court.reveal(dispute, 1, 1, SALT)


def test_no_one_votes_before_the_jury_is_whole(room):
    dispute = room.open()
    room.chain.mine()
    room.court.advance(dispute, 1)
    with reverts("WrongPhase", Phase.Drawing, Phase.Commit):
        room.court.commit(dispute, 0, SALT, sender=room.jury(dispute)[0])


@pytest.mark.parametrize("vote", [3, 254])
def test_a_vote_is_in_range_whatever_was_committed(room, dispute, vote):
    juror = room.jury(dispute)[0]
    room.court.commit(dispute, 0, room.commitment(dispute, juror, vote), sender=juror)
    room.pass_deadline(dispute)
    with reverts("InvalidVote"):
        room.court.reveal(dispute, 0, vote, SALT)


def test_a_bad_reveal_is_named(room, dispute):
    room.commit(dispute, [1, 0, 1])
    room.pass_deadline(dispute)
    with reverts("UnknownSeat", 3):
        room.court.reveal(dispute, 3, 1, SALT)
    with reverts("NotCommitted"):
        room.court.reveal(dispute, 1, 1, SALT)
    with reverts("CommitmentMismatch"):
        room.court.reveal(dispute, 0, 1, bytes(32))


def test_a_repeated_reveal_counts_once(room, dispute):
    room.commit(dispute, [1, 2, 2])
    room.pass_deadline(dispute)
    room.court.reveal(dispute, 0, 1, SALT)
    assert [room.court.reveal(dispute, 0, 1, SALT).events for _ in range(2)] == [[], []]
    assert room.court.advance(dispute, 200).value == 0
    assert room.court.getDispute(dispute).votesForOne == 0
    room.reveal(dispute, [1, 2, 2])
    room.advance(dispute)
    assert room.events("VotesTallied") == [(dispute, 0, 1, 2)]
