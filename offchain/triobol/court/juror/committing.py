"""Casting a hidden vote, named by its number or by its choice's title."""

from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any
from warnings import warn

from triobol import checks
from triobol.chain.rpc.records import Block
from triobol.chain.transactions.transaction import Transaction
from triobol.court.cases.case import REFUSAL_TITLE, Case, plain
from triobol.court.cases.reading import UNDESCRIBED, CaseReader
from triobol.court.client import Court
from triobol.court.commitments import cast_ballot
from triobol.court.juror.reveal_cost import describe_shortfall, reveal_shortfall
from triobol.court.juror.seats import Sitting, find_sittings, held_seat, not_now
from triobol.court.opening import check_disputes
from triobol.court.session import Outcome, Session, reading_back
from triobol.court.views import MAX_CHOICES, REFUSAL, Dispute, Phase
from triobol.errors import ChainError, InputError, TriobolWarning

_REFUSAL_WORDS = ("refuse", "refusal", plain(REFUSAL_TITLE))


@dataclass(frozen=True)
class Commitment(Outcome):
    """The seat that holds the hidden vote. The vote is secret, so `document` leaves it out.

    `reveal_shortfall_wei` is what her account lacks to reveal her votes, or None if unknown.
    """

    seat: Sitting
    timestamp: int
    case: Case = field(repr=False)
    vote: int = field(repr=False)
    reveal_shortfall_wei: int | None

    def _facts(self) -> dict[str, Any]:
        lacking = self.reveal_shortfall_wei
        return {
            **self.seat.document(),
            "case": self.case.document(),
            "reveal_shortfall_wei": None if lacking is None else str(lacking),
        }


def checked_vote(vote: object) -> int | str:
    """A choice's number, also where it is written as text, or else what may be a title."""
    if isinstance(vote, str):
        text = vote.strip()
        if not text:
            raise InputError("The vote is empty. Give a choice's number or its title.")
        if not text.lstrip("+-").isdecimal():
            return text
        try:
            vote = int(text)
        except ValueError:
            return text
    return checks.whole_number("vote", vote, REFUSAL, MAX_CHOICES)


def commit(session: Session, cases: CaseReader, dispute_id: int, named: int | str) -> Commitment:
    """A vote by number is sent before the case is read, so that no case can hold it up."""
    court, signer = session.court, session.signer
    check_disputes(court, [dispute_id])
    dispute = held_seat(court, signer.address, dispute_id).dispute
    case = None
    if isinstance(named, str):
        case = cases.read(dispute, evidence=False)
        vote = _titled(case, named)
    else:
        vote = named
    _check_allowed(court, dispute, vote)
    # Fixed now, so that a vote meant for this hearing can never land in the next.
    ballot = cast_ballot(signer, court.poll(dispute_id, dispute.round), vote)

    def needed(block: int) -> Transaction | None:
        sitting = held_seat(court, signer.address, dispute_id, block)
        if sitting.seat.has_committed and ballot.commitment.startswith(sitting.seat.commitment):
            return None
        if sitting.dispute.phase is not Phase.COMMIT or sitting.dispute.round != dispute.round:
            raise not_now(court, "commit", sitting)
        return court.commit(signer, sitting.seat.index, ballot)

    receipts = session.send_needed(needed)
    done = f"Committed your vote in dispute {dispute_id}."
    with reading_back(receipts, done, dispute=dispute_id, round=dispute.round, committed=True):
        head = court.node.head()
        sitting = held_seat(court, signer.address, dispute_id, head.number)
    lacking = _warn_if_poor(session, head)
    if case is None:
        case = cases.read(dispute, evidence=False)
        _warn_of_numeric_title(case, vote)
    return Commitment(sitting, head.timestamp, case, vote, lacking, transactions=receipts)


def _titled(case: Case, words: str) -> int:
    if plain(words) not in _REFUSAL_WORDS:
        return case.vote_for(words)
    # Real cases offer "Accept" and "Refuse", so the word alone does not settle it.
    if case.problem not in (None, UNDESCRIBED):
        doubt = "The case cannot be read, and that word could be the title of one of its choices."
    elif any(plain(title) == plain(words) for title in case.choices):
        doubt = "That word is also the title of one of the case's choices."
    else:
        return REFUSAL
    raise InputError(f"{doubt} Vote by number: 0 refuses to rule.")


def _check_allowed(court: Court, dispute: Dispute, vote: int) -> None:
    if court.is_first_release and vote not in (1, 2):
        raise InputError("This court is of the first release, which takes only the votes 1 and 2.")
    if vote > dispute.choices:
        raise InputError(
            f"Dispute {dispute.id} has {dispute.choices} choices, so a vote is from 1 to "
            f"{dispute.choices}, or 0 to refuse."
        )


def _warn_if_poor(session: Session, head: Block) -> int | None:
    court, juror = session.court, session.signer.address
    with suppress(ChainError):  # The vote is cast, whatever the node does now.
        hidden = sum(each.is_hidden for each in find_sittings(court, juror, block=head.number))
        lacking = reveal_shortfall(court, juror, hidden, head, session.sender)
        if lacking:
            warn(describe_shortfall(juror, hidden, lacking), TriobolWarning, stacklevel=4)
        return lacking
    return None


def _warn_of_numeric_title(case: Case, vote: int) -> None:
    others = (title for number, title in enumerate(case.choices, 1) if number != vote)
    if any(title.strip() == str(vote) for title in others):
        warn(
            "The number that you gave is also the title of another choice. It was taken as a "
            "number. If you meant that other choice, commit again with its number.",
            TriobolWarning,
            stacklevel=4,
        )
