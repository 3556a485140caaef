"""`triobol juror watch`: announce a juror's seats and pay, and reveal her votes on time."""

from argparse import Namespace
from typing import Any

from triobol.cli.commands.juror_status import describe_payment, describe_sitting
from triobol.cli.commands.juror_votes import (
    Place,
    VoteError,
    act_document,
    describe_act,
    missed_document,
    paid_losses,
)
from triobol.cli.commands.keeper_loop import repeat
from triobol.cli.flags.court import Session, open_session
from triobol.cli.render.dispute import receipt_document, say
from triobol.cli.render.output import notice, print_json
from triobol.court.events import JurorPaid
from triobol.court.juror.watch import Duty, Sitting, Watch, foreign_commitment
from triobol.court.views import Phase

HIDDEN = (Duty.AWAIT_REVEAL, Duty.REVEAL)


def watch(arguments: Namespace) -> int:
    session = open_session(arguments)
    vigil = _Vigil(arguments, session)
    notice(f"Watching the seats of {session.signer.address}. Ctrl-C stops.")
    repeat(arguments, session.court.node, vigil.look)
    vigil.report()
    return 0


class _Vigil:
    """One run of the watch, and what it has seen."""

    def __init__(self, arguments: Namespace, session: Session) -> None:
        self._arguments = arguments
        self._session = session
        self._watch = Watch(session.court, session.sender, session.signer)
        self._unpaid_at: dict[Place, int] = {}
        self._held: dict[Place, Sitting] = {}
        self._lost: dict[Place, str] = {}
        self._is_done = False
        self._revealed: list[dict[str, Any]] = []
        self._transactions: list[dict[str, Any]] = []

    def look(self) -> bool:
        """True once there is no more to wait for."""
        for act, receipt in self._watch.act().items():
            say(self._arguments, describe_act(act))
            self._transactions.append(receipt_document(receipt))
            if act.duty is Duty.REVEAL:
                self._revealed.append(act_document(act))
        head = self._session.court.node.head()
        held = {(each.dispute.id, each.dispute.round): each for each in self._watch.sittings(head)}
        for place in sorted(self._held.keys() - held.keys()):
            self._announce_payment(place, head.number)
        for place, sitting in held.items():
            self._announce(place, sitting, head.timestamp)
            if sitting.dispute.phase < Phase.PAYMENT:
                self._unpaid_at[place] = head.number
        self._held = held
        is_hiding = any(sitting.duty in HIDDEN for sitting in held.values())
        self._is_done = self._arguments.until_revealed and not is_hiding
        return self._is_done

    def report(self) -> None:
        if self._is_done:
            block = self._session.court.node.head().number
            self._lost = paid_losses(self._session, block) | self._lost
        document = {
            "revealed": self._revealed,
            "missed": missed_document(self._lost),
            "transactions": self._transactions,
        }
        if self._arguments.until_revealed:
            unfinished = [] if self._is_done else ["Stopped while a vote may still be hidden."]
            if problems := [*self._lost.values(), *unfinished]:
                raise VoteError(" ".join(problems), document)
            if not self._revealed:
                say(self._arguments, "You have no hidden vote.")
        if self._arguments.json:
            print_json(document)

    def _announce(self, place: Place, sitting: Sitting, now: int) -> None:
        before = self._held.get(place)
        is_news = not before or (before.duty, before.seat) != (sitting.duty, sitting.seat)
        if not is_news or sitting.duty is Duty.AWAIT_PAYMENT:
            return
        text = describe_sitting(sitting, now)
        say(self._arguments, text)
        if sitting.duty is Duty.MISSED:
            self._lost[place] = text
        elif sitting.duty in HIDDEN and not self._watch.ballot(sitting):
            notice(str(foreign_commitment(sitting)))

    def _announce_payment(self, place: Place, block: int) -> None:
        payments = self._session.court.events(
            JurorPaid,
            dispute_id=place[0],
            juror=self._session.signer.address,
            first_block=self._unpaid_at.get(place, block),
            last_block=block,
        )
        for paid in (each for each in payments if each.round == place[1]):
            say(self._arguments, describe_payment(paid))
            if not paid.vote:
                self._lost[place] = describe_payment(paid)
