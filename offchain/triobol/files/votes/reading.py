"""A record from votes in files or in memory. The truth is a column, a file apart, or unknown."""

from pathlib import Path

import numpy as np

from triobol.files.documents import naming
from triobol.files.votes.columns import Column
from triobol.files.votes.labels import find_labels
from triobol.files.votes.layout import AMOUNT_NAMES
from triobol.files.votes.money import read_amounts
from triobol.files.votes.names import near_twins, read_names
from triobol.files.votes.options import Reading, Source, name_of, parts_of
from triobol.files.votes.record import UNKNOWN, Record, group
from triobol.files.votes.seats import read_seats
from triobol.files.votes.truths import TruthFile, for_each
from triobol.files.votes.words import label_key


def read_votes(
    source: Source, reading: Reading, *, with_amounts: bool = False, name: str = "votes"
) -> Record:
    """The record in one file, in several, or in rows in memory, which messages call `name`.

    `with_amounts` also reads Kleros's columns of money.
    """
    sources, words = parts_of(source), reading.words
    seats = read_seats(sources, reading, with_amounts, name)
    truth_file = None if reading.truth is None else TruthFile.read(reading)
    raw, notes = seats.columns, list(seats.notes)
    with naming(seats.name):
        cases, jurors = read_names(raw["case"], "case"), read_names(raw["juror"], "juror")
        answers = {
            role: raw[role].merged(label_key) for role in ("vote", "truth", "ruling") if role in raw
        }
        truths = [answers["truth"]] if "truth" in answers else []
        truths += [truth_file.truths] if truth_file else []
        labels = find_labels(answers["vote"], truths, answers.get("ruling"), words, notes)
        votes = labels.read(answers["vote"], "vote", notes)
        truth, ruling = (
            for_each(cases, labels.read(answers[role], role, notes), role)
            if role in answers
            else np.full(len(cases.texts), UNKNOWN)
            for role in ("truth", "ruling")
        )
        rounds = (raw.get("round") or Column.empty(cases.places)).merged(label_key)
        juries, firsts = group(cases.codes, rounds.codes)
        amounts = {
            role: read_amounts(raw[role], role, juries, firsts, seats.decimal_mark)
            for role in AMOUNT_NAMES
            if role in raw
        }
    if truth_file:
        with naming(truth_file.name):
            truth = truth_file.added_to(truth, cases, labels, notes)
    notes += near_twins(cases.texts, "case") + near_twins(jurors.texts, "juror")
    more = f" and {len(sources) - 1:,} more" * (len(sources) > 1)
    return Record(
        name=Path(name_of(sources[0], name)).name + more,
        labels=labels.names,
        case_names=cases.texts,
        juror_names=jurors.texts,
        round_names=rounds.texts,
        seat_jury=juries,
        seat_juror=jurors.codes,
        seat_vote=votes,
        jury_case=cases.codes[firsts],
        jury_round=rounds.codes[firsts],
        case_truth=truth,
        case_ruling=ruling,
        jury_amounts=amounts,
        notes=notes,
    )
