"""Where votes come from: a file, rows in memory, or the history of a deployed court."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from triobol.errors import InputError
from triobol.files.tabular.rows import write_rows
from triobol.files.votes.options import Reading
from triobol.files.votes.reading import read_votes
from triobol.files.votes.record import Record

_EXPORT_HEADER = ("case", "round", "juror", "vote", "ruling", "payment_wei")


@dataclass(frozen=True)
class CourtVotes:
    """A court's terms, and a row for each seat that it has paid, in the order of an export."""

    address: str
    tables_wei: Sequence[Sequence[Sequence[int]]]
    """For each hearing, one list of payments or one for each choice."""
    absence_penalty_wei: int
    refusal_pay_wei: int
    seats: Sequence[tuple[int, int, str, int | None, int | None, int]]
    choices: Mapping[int, int]
    """How many choices each dispute has."""

    def record(self, reading: Reading, export: Path | None) -> Record:
        """The votes, read as their export would be."""
        if not self.seats:
            raise InputError(f"The court at {self.address} has paid no jury yet, so has no votes.")
        rows = [_EXPORT_HEADER, *self.seats]
        if export is not None:
            write_rows(export, rows)
        unpaid = (row[:-1] for row in rows)
        fewest, most = min(self.choices.values()), max(self.choices.values())
        labels = list(range(1, most + 1))
        record = read_votes(unpaid, replace(reading, labels=labels), name=self.address)
        if fewest == most:
            return record
        note = (
            f"The disputes have {fewest} to {most} choices. A fit takes all to have {most}, so "
            "fit each kind apart, from the rows of --export. In a back-test, a juror who always "
            "votes for a choice that a dispute lacks takes its last."
        )
        choices = np.array([self.choices[int(name)] for name in record.case_names])
        return replace(record, case_choices=choices, notes=[*record.notes, note])


def check_source(votes: object, court: object, reading: Reading, export: object) -> None:
    """Refuse what would have no effect, before any votes are read."""
    if (votes is None) == (court is None):
        raise InputError("Give either a votes file or --court ADDRESS.")
    if court is None and export is not None:
        raise InputError("--export writes a court's history. Give --court, or drop --export.")
    for name in ("columns", "labels", "sheet", "wide", "refusal", "absent"):
        value = getattr(reading, name)
        if court is not None and value is not None and value is not False:
            raise InputError(f"--{name} describes a votes file, and does not go with --court.")
