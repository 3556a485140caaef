"""What a juror has to do and by when: at the top of every page, and as a calendar file."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from icalendar import Alarm, Calendar, Event

from triobol.court.client import Court
from triobol.court.juror.reveal_cost import describe_shortfall, reveal_shortfall
from triobol.court.juror.seats import Duty, Sitting
from triobol.text import printable
from triobol.web.site import Visit

_URGENCY = (Duty.REVEAL, Duty.COMMIT, Duty.AWAIT_REVEAL)
# Reminders come when these shares of a period are left.
_REMINDERS = (2, 12)


@dataclass(frozen=True)
class Agenda:
    """`warning` says that she could not pay for her reveals, those still to commit included."""

    sittings: Sequence[Sitting] = ()
    warning: str | None = None

    @property
    def due(self) -> list[Sitting]:
        """The seats that still need something of her, most urgent first."""
        waiting = (each for each in self.sittings if each.duty in _URGENCY)
        return sorted(waiting, key=lambda s: (s.duty is Duty.AWAIT_REVEAL, deadline_of(s)))

    @property
    def pressing(self) -> int:
        """How many votes she can commit or reveal now."""
        return sum(each.duty in (Duty.COMMIT, Duty.REVEAL) for each in self.sittings)

    def sitting_in(self, dispute_id: int) -> Sitting | None:
        return next((each for each in self.sittings if each.dispute.id == dispute_id), None)


def deadline_of(sitting: Sitting) -> int:
    dispute = sitting.dispute
    return dispute.deadline if sitting.duty is Duty.COMMIT else dispute.reveal_deadline


def agenda_of(visit: Visit, juror: str | None) -> Agenda:
    if juror is None:
        return Agenda()
    return visit.read(_read_agenda, juror, visit.site.seats_of(juror).at)


def _read_agenda(court: Court, juror: str, seats_at: Callable[[int], list[Sitting]]) -> Agenda:
    sittings = seats_at(court.node.head().number)
    votes = len(Agenda(sittings).due)
    lacking = reveal_shortfall(court, juror, votes)
    return Agenda(sittings, describe_shortfall(juror, votes, lacking) if lacking else None)


def calendar_file(visit: Visit, juror: str, site_url: str) -> bytes:
    calendar = Calendar()
    calendar.add("prodid", "-//Triobol//Juror's deadlines//EN")
    calendar.add("version", "2.0")
    court = visit.court
    for sitting in agenda_of(visit, juror).due:
        dispute = sitting.dispute
        title = printable(visit.case(dispute).title or "")
        place = f"{court.node.chain_id}-{court.address}-{dispute.id}-{dispute.round}-{juror}"
        for name, what, timestamp, warnings in _dates(court, sitting):
            event = Event()
            # A calendar that is given the same uid again updates its entry.
            event.add("uid", f"{name}-{place}@triobol")
            event.add("dtstamp", datetime.fromtimestamp(visit.now, UTC))
            event.add("dtstart", datetime.fromtimestamp(timestamp, UTC))
            event.add("summary", f"{what} in dispute {dispute.id}")
            event.add("description", f"A juror who misses a deadline loses her deposit.\n{title}")
            event.add("url", f"{site_url}disputes/{dispute.id}")
            for seconds in warnings:
                event.add_component(_alarm(what, seconds))
            calendar.add_component(event)
    return bytes(calendar.to_ical())


def _dates(court: Court, sitting: Sitting) -> Iterator[tuple[str, str, int, list[int]]]:
    settings, dispute = court.settings(), sitting.dispute
    if sitting.duty is Duty.COMMIT:
        warnings = [settings.commit_period // share for share in _REMINDERS]
        yield "commit", "Deadline to commit your vote", dispute.deadline, warnings
    if sitting.commit_deadline:
        yield "opening", "Reveal your vote", sitting.commit_deadline, [0]
    warnings = [settings.reveal_period // share for share in _REMINDERS]
    yield "reveal", "Deadline to reveal your vote", dispute.reveal_deadline, warnings


def _alarm(what: str, seconds_before: int) -> Alarm:
    alarm = Alarm()
    alarm.add("action", "DISPLAY")
    alarm.add("description", what)
    alarm.add("trigger", timedelta(seconds=-seconds_before))
    return alarm
