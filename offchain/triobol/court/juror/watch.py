"""Watching a juror's seats: announcing them and her pay, and revealing her votes on time."""

from collections.abc import Callable
from dataclasses import replace
from threading import Event

from triobol.chain.rpc.records import Receipt
from triobol.court.events import JurorPaid
from triobol.court.juror.revealer import Act, Revealer, describe_act, describe_foreign_commitment
from triobol.court.juror.seats import (
    Duty,
    Place,
    Sitting,
    describe_payment,
    describe_sitting,
    recent_forfeits,
)
from triobol.court.juror.voting import Losses, Reveals, VoteError, forfeited
from triobol.court.opening import with_first_block
from triobol.court.repeating import repeat
from triobol.court.session import Session
from triobol.court.views import Phase


class Watch:
    """One run of the watch, and what it has seen. `announce` is told each piece of news."""

    def __init__(
        self, session: Session, until_revealed: bool, announce: Callable[[str], object]
    ) -> None:
        self._court = session.court
        self._juror = session.signer.address
        self._revealer = Revealer(session)
        self._until_revealed = until_revealed
        self._announce = announce
        self._unpaid_at: dict[Place, int] = {}
        self._held: dict[Place, Sitting] = {}
        self._lost: Losses = {}
        self._sent: list[tuple[Act, Receipt]] = []
        self._is_done = False

    def run(self, interval: float | None, stop: Event | None) -> Reveals:
        self._court.node.notify(f"Watching the seats of {self._juror}. Ctrl-C stops.")
        repeat(self._court.node, self._look, interval, stop)
        if self._is_done:
            court = with_first_block(self._court)
            forfeits = recent_forfeits(court, self._juror, court.node.head().number)
            self._lost = forfeited(forfeits) | self._lost
        done = replace(Reveals.of(self._sent), missed=[*self._lost])
        if self._until_revealed:
            unfinished = [] if self._is_done else ["Stopped while a vote may still be hidden."]
            if problems := [*self._lost.values(), *unfinished]:
                raise VoteError(" ".join(problems), done.document())
            if not done.revealed:
                self._announce("You have no hidden vote.")
        return done

    def _look(self) -> bool:
        """True once there is no more to wait for."""
        for act, receipt in self._revealer.act().items():
            self._sent.append((act, receipt))
            self._announce(describe_act(act))
        head = self._court.node.head()
        held = {each.place: each for each in self._revealer.sittings(head)}
        for place in sorted(self._held.keys() - held.keys()):
            self._announce_payment(place, head.number)
        for place, sitting in held.items():
            self._announce_seat(sitting, head.timestamp)
            if sitting.dispute.phase < Phase.PAYMENT:
                self._unpaid_at[place] = head.number
        self._held = held
        self._is_done = self._until_revealed and not any(each.is_hidden for each in held.values())
        return self._is_done

    def _announce_seat(self, sitting: Sitting, now: int) -> None:
        before = self._held.get(sitting.place)
        is_news = not before or (before.duty, before.seat) != (sitting.duty, sitting.seat)
        if not is_news or sitting.duty is Duty.AWAIT_PAYMENT:
            return
        text = describe_sitting(sitting, now)
        self._announce(text)
        if sitting.duty is Duty.MISSED:
            self._lost[sitting.place] = text
        elif sitting.is_hidden and not self._revealer.ballot(sitting):
            self._court.node.notify(describe_foreign_commitment(sitting))

    def _announce_payment(self, place: Place, block: int) -> None:
        payments = self._court.events(
            JurorPaid,
            dispute_id=place.dispute,
            juror=self._juror,
            first_block=self._unpaid_at.get(place, block),
            last_block=block,
        )
        for paid in (each for each in payments if each.round == place.round):
            self._announce(describe_payment(paid))
            self._lost |= forfeited([paid])
