"""Voting unread on a lopsided docket, against values computed apart from the product."""

import pytest
from scipy.optimize import brentq

from tests.game import tallies
from triobol.game.mixed_jury import Jury
from triobol.game.model import Model
from triobol.game.table import Table
from triobol.game.unread import AcrossPriors, best_overruling, options, safe_prior


def levels(majority, minority, jurors=31):
    return [minority] * (jurors // 2) + [majority] * (jurors - jurors // 2)


def jury(prior, jurors=31):
    return Jury.alike(Model(prior=prior), jurors)


PLAIN = Table(levels(1.916553, -3.084866))


@pytest.mark.parametrize(
    ("target", "highest"),
    [(0.75, 0.5767), (0.8, 0.6167), (0.9, 0.7391), (0.95, 0.8349), (0.99, 0.9509)],
)
@pytest.mark.parametrize("prior", [None, 0.97])
def test_a_plain_table_is_safe_up_to_an_edge_that_its_target_fixes(target, highest, prior):
    table = Table(levels(1 / (1 - target), 0, 201))
    assert safe_prior(table, jury(prior, 201)) == pytest.approx((1 - highest, highest), abs=5e-5)


@pytest.mark.parametrize(("prior", "nets"), [(69 / 102, 0.2963), (0.8, 0.9163), (0.878, 1.3063)])
def test_voting_the_common_label_unread_beats_work_under_the_plain_table(prior, nets):
    found = options(PLAIN, jury(prior), [0.8])
    assert found.work == pytest.approx([0], abs=1e-5)
    assert (found.gain, found.best_label) == (pytest.approx(nets, abs=3e-3), 1)
    assert options(PLAIN, jury(0.676), [0.8]).gain == pytest.approx(0.2963, abs=5e-5)
    assert options(PLAIN, jury(1 - prior), [0.8]).best_label == 2


@pytest.mark.parametrize(
    ("prior", "common", "rare", "minority", "nets", "safe"),
    [
        (0.7, 0.4875, 5.2507, -3.0850, -0.58, (0.57, 0.78)),
        (0.8, 0.0408, 9.4184, -3.0851, -0.58, (0.68, 0.86)),
        (0.9, 0, 19.1655, -3.0884, -0.31, (0.76, 0.92)),
    ],
)
def test_a_table_for_each_label_cures_it(prior, common, rare, minority, nets, safe):
    table = Table.by_choice([levels(common, minority), levels(rare, minority)])
    found = options(table, jury(prior), [0.8])
    assert found.work == pytest.approx([0], abs=1e-4)
    assert found.gain == pytest.approx(nets, abs=0.005)
    assert safe_prior(table, jury(prior)) == pytest.approx(safe, abs=0.005)
    # The range is the table's own, wherever the search for it starts.
    for start in (0.01, 0.5, 0.999):
        assert safe_prior(table, jury(start)) == pytest.approx(safe_prior(table, jury(prior)))


def test_the_edges_are_where_a_count_finds_a_juror_indifferent():
    rows = [levels(2, -6, 7), levels(6, -6, 7), levels(12, -6, 7)]

    def margin(share):
        def counted(accuracy):
            true, misled, unread = tallies.options(
                rows, (share, 0.6 * (1 - share), 0.4 * (1 - share)), accuracy
            )
            return *tallies.best_work(true, misled, 3), unread.max()

        work, _, unread = counted(brentq(lambda x: counted(x)[1] - x, 0.8, 0.99))
        return work - unread

    low, high = safe_prior(Table.by_choice(rows), jury([0.5, 0.3, 0.2], 7))
    assert low == 0 < margin(0)
    assert margin(high) == pytest.approx(0, abs=1e-6)


def test_a_table_under_which_no_one_works_has_no_safe_prior():
    for table in (Table([1, 1, 1]), Table.by_choice([[1, 1, 1], [2, 2, 2]])):
        assert safe_prior(table, jury(0.6, 3)) is None
        assert AcrossPriors(table, jury(0.6, 3)).options(0.5) is None


@pytest.mark.parametrize("concentration", [None, 0.56])
@pytest.mark.parametrize("rare_pay", [2, 20])
def test_the_best_overruling_is_the_best_of_every_effort_and_vote(rare_pay, concentration):
    rows, shares = [levels(pay, -6, 5) for pay in (2, 2, rare_pay)], (0.5, 0.47, 0.03)
    panel = Jury.alike(Model(prior=shares, rival_concentration=concentration), 5)
    # A plain accuracy of 0.85 is a vote accuracy of 0.8 among three choices.
    found = best_overruling(Table.by_choice(rows), panel, [0.85])
    true, misled, _ = tallies.options(rows, shares, 0.8, concentration)
    following, _ = tallies.best_work(true, misled, 3)
    gain = tallies.best_of_all(rows, shares, 0.8, concentration) - following
    assert (found.gain if found else 0) == pytest.approx(gain, abs=1e-6)
    assert (found and found.signal) == (3 if rare_pay == 2 else None)
