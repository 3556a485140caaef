"""The same votes give the same result in every shape."""

import numpy as np
import pytest

from tests.votes.shapes import SHAPES, generated_seats, save
from triobol.files.votes.options import Reading
from triobol.files.votes.reading import read_votes

WORDS = ["keep", "Not fair", "é", "remove", "日本", "split 50/50"]


def drawn_seats(seed):
    draw = np.random.default_rng(seed)
    count = int(draw.choice([2, 2, 3, 6, 32]))
    labels = WORDS[:count] if seed % 2 and count < 32 else [str(each + 1) for each in range(count)]
    size = int(draw.integers(3, 8))
    jurors = size + int(draw.integers(0, 12))
    return generated_seats(15 * count, size, jurors, labels=labels, absence=0.05, seed=seed)


def as_read(words, truth):
    paths = [word for word in words if "/" in word]
    options = {"wide": True, "columns": words[-1]} if "--wide" in words else {}
    record = read_votes(paths, Reading(truth=truth[1] if truth else None, **options))
    labels = {-1: "", **dict(enumerate(record.labels, start=1))}
    seats = zip(record.seat_case, record.seat_juror, record.seat_vote, strict=True)
    return sorted(
        (
            record.case_names[case],
            record.juror_names[juror],
            labels[vote],
            labels[record.case_truth[case]],
        )
        for case, juror, vote in seats
    )


@pytest.mark.parametrize("seed", range(10))
def test_every_shape_gives_back_the_seats_that_were_saved(tmp_path, seed):
    seats = drawn_seats(seed)
    for shape in SHAPES:
        expected = seats
        if shape == "subgraph" and not seats[0].truth.isdigit():
            continue
        if shape == "wide without header":
            jurors = sorted({seat.juror for seat in seats})
            expected = [
                each._replace(juror=f"column {jurors.index(each.juror) + 3}") for each in seats
            ]
        assert as_read(*save(shape, seats, tmp_path)) == sorted(expected), shape


def figures(document):
    """Every value but the notes and the jurors' names, which a sheet without a header lacks."""
    if isinstance(document, dict):
        kept = (value for key, value in document.items() if key not in ("notes", "juror"))
        return figures(list(kept))
    if isinstance(document, list):
        return [figure for each in document for figure in figures(each)]
    return [document]


def test_every_shape_gives_the_same_fit_and_the_same_earnings(cli, tmp_path):
    seats = generated_seats(60, 5, 7, labels=("1", "2"), habit_share=0.15, seed=3)
    results = {}
    for shape in SHAPES:
        votes, truth = save(shape, seats, tmp_path)
        fit = cli("calibrate", *votes, *truth, "--json").json
        replay = cli("backtest", *votes, "--rule", "award-loss", "--json").json
        results[shape] = figures([fit, replay["accounts"]])
        assert results[shape] == pytest.approx(results["long"], abs=1e-6), shape
