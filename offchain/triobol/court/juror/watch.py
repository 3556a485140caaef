"""Watching a juror's seats: revealing her votes on time, then announcing her seats and her pay."""

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import replace
from threading import Event
from warnings import warn

from triobol.chain.rpc.records import Block, Receipt
from triobol.court.events import JurorPaid
from triobol.court.juror import past
from triobol.court.juror.reveal_cost import describe_shortfall, reveal_shortfall
from triobol.court.juror.revealer import Act, Revealer, describe_act, describe_foreign_commitment
from triobol.court.juror.revealing import Reveals, VoteError, warn_unchecked
from triobol.court.juror.seats import Duty, Place, Sitting, describe_sitting
from triobol.court.repeating import MOST_REMEMBERED, Outlook, repeat, time_until
from triobol.court.session import Session
from triobol.errors import ChainError, TriobolWarning

LOOKS_BETWEEN_FUND_CHECKS = 5


class Watch:
    """One run of the watch, and what it has seen. `announce` is told each piece of news."""

    def __init__(
        self, session: Session, until_revealed: bool, announce: Callable[[str], object]
    ) -> None:
        self._court = session.court
        self._juror = session.signer.address
        self._sender = session.sender
        self._revealer = Revealer(session)
        self._until_revealed = until_revealed
        self._announce = announce
        self._held: dict[Place, Sitting] = {}
        self._unpaid_at: dict[Place, int] = {}
        self._lost: past.Losses = {}
        self._doubts: past.Losses = {}
        self._sent: deque[tuple[Act, Receipt]] = deque(
            maxlen=None if until_revealed else MOST_REMEMBERED
        )
        self._looks_since_check = self._checked_votes = 0
        self._is_poor = self._is_done = False
        self._hidden_for: int | None = None

    def run(self, interval: float | None, stop: Event | None) -> Reveals:
        court = self._court
        court.node.notify(f"Watching the seats of {self._juror}. Ctrl-C stops.")
        needed_for = self._seconds_to_reveal if self._until_revealed else None
        failure = repeat(court, self._look, interval, stop, needed_for)
        past_checked = self._is_done and self._add_earlier_losses()
        done = replace(Reveals.of(self._sent), missed=[*self._lost], past_checked=past_checked)
        if self._until_revealed:
            losses = self._doubts | self._lost
            unfinished = [] if self._is_done else ["Stopped while a vote may still be hidden."]
            if problems := [*filter(None, [failure]), *losses.values(), *unfinished]:
                raise VoteError(" ".join(problems), done.document())
            if not done.revealed:
                self._announce("You have no hidden vote.")
        return done

    def _look(self) -> Outlook:
        sent, sittings, head = self._revealer.act()
        for act, receipt in sent.items():
            self._sent.append((act, receipt))
            self._announce(describe_act(act))
        held = {each.place: each for each in sittings}
        for place, sitting in held.items():
            self._announce_seat(sitting, head.timestamp)
            if sitting.is_unpaid:
                self._unpaid_at[place] = head.number
        over = [sitting for place, sitting in self._held.items() if place not in held]
        self._held = held
        self._announce_payments(over, head.number)
        hidden = [each for each in held.values() if each.is_hidden]
        last_call = max((each.dispute.reveal_deadline for each in hidden), default=head.timestamp)
        self._hidden_for = last_call - head.timestamp
        self._check_funds(len(hidden), head)
        self._is_done = self._until_revealed and not hidden
        due_in = time_until((each.dispute.deadline for each in held.values()), head.timestamp)
        return Outlook(head, self._is_done, bool(sent), due_in)

    def _seconds_to_reveal(self) -> float:
        """From the last look, how long a hidden vote could still be revealed."""
        settings = self._court.settings()
        longest = settings.commit_period + settings.reveal_period
        return longest if self._hidden_for is None else self._hidden_for

    def _announce_seat(self, sitting: Sitting, now: int) -> None:
        before = self._held.get(sitting.place)
        is_news = not before or (before.duty, before.seat) != (sitting.duty, sitting.seat)
        if not is_news or sitting.duty is Duty.AWAIT_PAYMENT:
            return
        text = describe_sitting(sitting, now)
        self._announce(text)
        if sitting.duty is Duty.MISSED:
            self._note_losses({sitting.place: text})
        elif sitting.is_hidden and not self._revealer.ballot(sitting):
            self._court.node.notify(describe_foreign_commitment(sitting))

    def _announce_payments(self, over: Sequence[Sitting], block: int) -> None:
        """One short search of the logs, which is not repeated if it fails."""
        if not over:
            return
        court, places = self._court, {each.place for each in over}
        first = min([block, *(self._unpaid_at.pop(place, block) for place in places)])
        try:
            with court.node.time_limit(past.SEARCH_SECONDS):
                found = court.events(
                    JurorPaid, juror=self._juror, first_block=first, last_block=block
                )
        except ChainError as error:
            self._announce_unknown_pay(over, error)
            return
        for paid in (each for each in found if past.paid_place(each) in places):
            self._announce(past.describe_payment(court, paid))
            self._note_losses(past.forfeited(court, [paid]))

    def _announce_unknown_pay(self, over: Sequence[Sitting], error: ChainError) -> None:
        self._court.node.notify(f"Cannot read your pay. {error}")
        revealed = {act.place for act, _ in self._sent if act.duty is Duty.REVEAL}
        for sitting in over:
            is_safe = sitting.duty is Duty.AWAIT_PAYMENT or sitting.place in revealed
            doubt = "" if is_safe else ", and your vote was not seen to be revealed"
            text = f"{sitting.place}: the jury is paid{doubt}."
            self._announce(text)
            if doubt and self._until_revealed:
                self._doubts[sitting.place] = text

    def _check_funds(self, votes: int, head: Block) -> None:
        """Warns once each time that her money, or the price of gas, leaves her short."""
        self._looks_since_check += 1
        if votes <= self._checked_votes and self._looks_since_check < LOOKS_BETWEEN_FUND_CHECKS:
            return
        self._looks_since_check, self._checked_votes = 0, votes
        lacking = reveal_shortfall(self._court, self._juror, votes, head, self._sender)
        if lacking and not self._is_poor:
            warn(describe_shortfall(self._juror, votes, lacking), TriobolWarning, stacklevel=1)
        self._is_poor = bool(lacking)

    def _note_losses(self, losses: past.Losses) -> None:
        self._lost = dict([*(self._lost | losses).items()][-MOST_REMEMBERED:])

    def _add_earlier_losses(self) -> bool:
        """False if the logs cannot be read."""
        court = self._court
        try:
            forfeits = past.recent_forfeits(court, self._juror, court.node.head().number)
        except ChainError as error:
            warn_unchecked(error)
            return False
        self._lost = past.forfeited(court, forfeits) | self._lost
        return True
