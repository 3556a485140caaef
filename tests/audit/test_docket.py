"""Lopsided dockets, a table for each choice, and more than two choices."""

import json
import math
import re
from functools import cache
from itertools import product

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq
from scipy.stats import binom

import triobol
from tests.design import oracle
from tests.game import tallies
from triobol import Table

SOUND = oracle.two_level(31, 0.8)
INFORMED = triobol.Population.of(1.0)


def steps(jurors, *levels):
    """A table for each choice, from each one's pay in the minority and in the majority."""
    return [[low] * (jurors // 2) + [high] * (jurors - jurors // 2) for low, high in levels]


# Both are for 31 jurors, 0.8 and a prior of 0.8. The second has the least largest payment.
CURED = steps(31, (-3.0851, 0.0408), (-3.0851, 9.4184))
LEAST_FEE = steps(31, (-4.7916, 1.1979), (-2.6588, 4.7916))
FOUR = steps(15, (-2.67948, 2.32203))
SMALL = steps(7, (-9, 2), (-8, 9))
SMALL_OF_THREE = steps(7, (-6, 2), (-5, 4), (-4, 7))


def audited(rows, rounds=1, **settings):
    return triobol.audit_table(Table.from_entries(rows), rounds=rounds, **settings)


def findings(report):
    return {each.check.value: each for each in report.findings}


@cache
def cured():
    return audited(CURED, 50, prior=0.8, target=0.8, unit_wei="0.01ether")


@pytest.mark.parametrize(
    ("target", "edge"),
    [(0.75, 0.5767), (0.8, 0.6167), (0.9, 0.7391), (0.95, 0.8349), (0.99, 0.9509)],
)
def test_the_safe_prior_is_stated_though_none_was_given(cli, write, tmp_path, target, edge):
    words = ("audit", write(oracle.two_level(31, target)))
    found = cli(*words, "--json", "--html", tmp_path / "page.html").json
    assert (found["prior"], found["safe_prior"]) == (None, approx([1 - edge, edge], abs=1e-4))
    printed = f"to {math.floor(edge * 1000) / 1000}"
    assert printed in cli(*words).out and printed in (tmp_path / "page.html").read_text()


def test_an_even_prior_changes_no_number(cli, write):
    without, given = (
        cli("audit", write(), *more, "--json").json for more in ([], ["--prior", 0.5])
    )
    for document in (without, given):
        del document["prior"], document["assumptions"]["population"]
    assert without == given


@pytest.mark.parametrize(
    ("prior", "choice", "nets"),
    [(0.616, None, 0), (0.617, 1, 0.0013), (0.676, 1, 0.2963), (0.122, 2, 1.3063)],
)
def test_blind_voting_begins_where_the_safe_range_ends(prior, choice, nets):
    found = findings(audited(SOUND, prior=prior)).get("blind-voting")
    assert (found and found.numbers["choice"]) == choice
    assert (found.numbers["unread_utility"] if found else 0) == approx(nets, abs=1e-4)


def test_the_plain_table_fails_on_a_lopsided_docket(cli, write):
    outcome = cli("audit", write(target=0.8), "--prior", 0.8, "--informed", 0.75, "--json")
    found = outcome.json
    errors = [each["check"] for each in found["findings"] if each["severity"] == "error"]
    assert (outcome.status, errors) == (1, ["blind-voting", "one-sided"])
    assert found["dynamics"]["final_by_truth"] == approx([0.96, 0.04], abs=0.015)
    # The state in which all work is no equilibrium here, and nothing is built on it.
    assert found["equilibria"][-1]["regret"] == approx(0.9163, abs=1e-4)
    assert (found["holders"], found["mirror_equilibria"]) == (None, [])
    assert found["expected_fee"] == approx(31 * SOUND[-1], rel=0.01)


def test_a_table_for_each_choice():
    found = cured().document()
    assert found["passed"] and min(found["dynamics"]["final_by_truth"]) >= 0.9
    assert found["safe_prior"] == approx([0.68, 0.86], abs=0.006)
    assert found["voting_unread"]["unread_utilities"] == approx([-0.58, -0.58], abs=0.01)
    assert (found["deposit"], found["worst_case_fee"]) == approx((3.0851, 31 * 9.4184))
    assert found["worst_case_fee_wei"] == str(31 * 94_184 * 10**12)
    assert found["payments_by_choice_wei"][0][-1] == str(408 * 10**12)
    assert not {"payments", "payments_wei"} & set(found)
    assert (found["trivial_equilibrium"], found["mirror_equilibria"]) == (None, None)
    consensus = findings(cured())["blind-consensus"]
    assert (consensus.numbers["choice"], consensus.numbers["unanimous_payment"]) == (2, 9.4184)
    assert "a rare one" in consensus.message


def test_the_designed_table_holds_for_each_label_where_the_plain_one_fails():
    designed = triobol.design_table(31, 0.8, prior=0.8, informed_share=0.75)
    found = triobol.audit_table(designed).document()
    assert found["passed"] and found["prior"] == 0.8
    assert len(found["dynamics"]["rounds"]) == 51
    assert min(found["dynamics"]["final_by_truth"]) >= 0.9


@pytest.mark.parametrize(
    ("prior", "common", "rare", "minority", "nets", "safe"),
    [
        (0.7, 0.4875, 5.2507, -3.0850, -0.58, (0.57, 0.78)),
        (0.9, 0, 19.1655, -3.0884, -0.31, (0.76, 0.92)),
    ],
)
def test_the_reference_tables_for_other_priors(prior, common, rare, minority, nets, safe):
    analysis = audited(steps(31, (minority, common), (minority, rare)), prior=prior).analysis
    assert (analysis.settled.accuracy, analysis.settled.utility) == approx((0.8, 0), abs=1e-4)
    assert (analysis.temptation.best_unread, *analysis.safe_prior) == approx(
        (nets, *safe), abs=0.01
    )


def test_the_table_of_least_fee_fails_in_repeated_play():
    report = audited(LEAST_FEE, 10, prior=0.8)
    assert report.analysis.blind_gain < 1e-4
    assert findings(report)["one-sided"].numbers == {
        "choice": 2,
        "final_verdict_accuracy": approx(0.04, abs=0.02),
    }


def test_a_pass_at_the_edge_of_the_safe_range_says_so(cli, write):
    first = cli("audit", write(SOUND + 1), "--prior", 0.61, "--rounds", 1).out.splitlines()[0]
    assert first.startswith("Passed") and first.endswith("would make voting unread pay")


@pytest.mark.parametrize("prior", [0.5, 0.999])
def test_tables_that_were_made_for_another_prior(prior):
    assert "blind-voting" in findings(audited(CURED, prior=prior))


def unread_gain(rows, shares, accuracy):
    true, misled, unread = tallies.options(rows, shares, accuracy)
    return unread.max() - tallies.best_work(true, misled, len(shares))[0]


@pytest.mark.parametrize(("rows", "shares"), [(SMALL, (0.83, 0.17)), ([SOUND] * 2, (0.58, 0.42))])
def test_the_margins_end_where_voting_unread_begins(rows, shares):
    analysis = audited(rows[: 1 + (rows[0] is not rows[1])], prior=shares).analysis
    assert unread_gain(rows, shares, analysis.tipping_point) == approx(0, abs=1e-5)
    dearer = np.array(rows) / analysis.cost_margin

    def drift(accuracy):
        return tallies.best_work(*tallies.options(dearer, shares, accuracy)[:2], 2)[1] - accuracy

    grid = np.arange(analysis.settled.accuracy, 0.5, -0.004)
    rising = next(each for each in grid if drift(each) > 0)
    assert unread_gain(dearer, shares, brentq(drift, rising, grid[0])) == approx(0, abs=1e-5)


@pytest.mark.parametrize(
    ("rows", "shares"), [(SMALL, (0.7, 0.3)), (SMALL_OF_THREE, (0.45, 0.35, 0.2))]
)
def test_bribes_against_a_count_of_every_tally(rows, shares):
    analysis, choices = audited(rows, prior=shares, population=INFORMED).analysis, len(shares)
    true, misled, unread = tallies.options(rows, shares, analysis.settled.accuracy)
    efforts = np.linspace(0, 8, 8001)
    right = 1 - (1 - 1 / choices) * np.exp(-efforts)
    for choice, bribes in enumerate(analysis.bribes_by_choice):
        votes_for_it = shares[choice] * right + (1 - shares[choice]) * (1 - right) / (choices - 1)
        work = right * true + (1 - right) * misled - efforts + bribes.tempting * votes_for_it
        assert unread[choice] + bribes.tempting == approx(max(work.max(), unread.max()), abs=1e-5)
        top_ups = []
        for others in tallies.every_tally(6, choices):
            pay = [
                tallies.pay(rows[vote], own + 1, max(others[:vote] + others[vote + 1 :]))
                for vote, own in enumerate(others)
            ]
            top_ups.append((max(pay) - pay[choice], others[choice] + 1))
        assert bribes.certain == max(top_up for top_up, _ in top_ups)
        assert bribes.p_plus_epsilon_budget == max(top_up * votes for top_up, votes in top_ups)


def holder_utility(rows, shares, accuracy, seats, dissent, hides):
    """`dissent` is how many seats she puts against her signal, for each signal."""
    others, deposit = len(rows[0]) - seats, -np.min(rows)

    def takings(votes, theirs):
        tally = np.add(votes, theirs)
        paid = (n * tallies.pay(rows[v], tally[v], tally[1 - v]) for v, n in enumerate(votes) if n)
        return sum(paid) - deposit * (seats - sum(votes))

    def expected(truth, signal):
        first = dissent[1] if signal else seats - dissent[0]
        votes = (first, seats - first)
        shown = list(product(*(range(each + 1) for each in votes))) if hides else [votes]
        chances = binom.pmf(range(others + 1), others, 1 - accuracy if truth else accuracy)
        return chances @ [
            max(takings(v, (k, others - k)) for v in shown) for k in range(others + 1)
        ]

    true, misled = (sum(shares[t] * expected(t, t ^ wrong) for t in (0, 1)) for wrong in (0, 1))
    return tallies.best_work(true, misled, 2)[0]


@pytest.mark.parametrize("rows", [SMALL, [[-9, -9, -9, 30, 10, 2, 0], [-8, -8, -8, 60, 20, 9, 1]]])
def test_several_seats_against_enumeration(rows):
    analysis = audited(rows, prior=0.6, holder_seats=3).analysis
    assert [holder.seats for holder in analysis.holders] == [2, 3]
    for holder in analysis.holders:
        splits = list(product(range(holder.seats + 1), repeat=2))
        game = (rows, (0.6, 0.4), analysis.settled.accuracy, holder.seats)
        shown, hidden = ([holder_utility(*game, s, hides) for s in splits] for hides in (0, 1))
        assert holder.utility == approx(shown[0])
        assert holder.splitting_gain == approx(max(shown) - shown[0], abs=1e-7)
        assert holder.hiding_gain == approx(max(hidden) - max(shown), abs=1e-7)
    assert ("not-simple" in findings(audited(rows, prior=0.6))) == (rows is not SMALL)


def test_four_choices():
    found = audited(FOUR, choices=4, target=0.8, population=INFORMED).document()
    settled = found["equilibria"][-1]
    assert found["passed"]
    assert (settled["verdict_accuracy"], settled["expected_payment"]) == approx(
        (0.999880, 1.321756), abs=1e-5
    )
    assert found["worst_case_fee"] == approx(15 * 2.32203)
    assert found["trivial_equilibrium"]["accuracy"] == 0.25
    assert (found["holders"], found["mirror_equilibria"]) == (None, None)
    assert any("two choices only" in each for each in found["not_analysed"])
    assert "even-rivals" in [each["check"] for each in found["findings"]]


@pytest.mark.parametrize(("rare", "shunned"), [(0.1, False), (0.04, True)])
def test_a_rare_choice_is_shunned_though_no_one_gains_by_not_reading(rare, shunned):
    shares, (row,) = [(1 - rare) / 2] * 2 + [rare], steps(7, (-2.99076, 2.24249))
    report = audited([row], prior=shares, population=INFORMED)
    settled = report.document()["equilibria"][-1]
    right, wrong = tallies.pay_by_signal([row] * 3, shares, settled["accuracy"])
    efforts = np.linspace(0, 3, 30_001)
    misled = np.exp(-efforts)[:, np.newaxis, np.newaxis] * 2 / 3
    pay = (1 - misled) * right + misled * wrong
    following = (np.trace(pay, axis1=1, axis2=2) - efforts).max()
    gain = (pay.max(axis=2).sum(axis=1) - efforts).max() - following
    assert (gain > 1e-9, settled["regret"]) == (shunned, approx(gain, abs=1e-7))
    assert [each.check for each in report.errors] == ["shunned-choice"] * shunned
    assert ("flatter it" in report.html()) == shunned


def test_a_sample_with_no_wrong_verdict_claims_no_more_than_it_shows(cli, write):
    words = ("audit", write(), "--choices", 20, "--informed", 1, "--rounds", 1)
    assert cli(*words, "--json").json["dynamics"]["final"] == 1
    # With 1.5% of verdicts wrong, all 200 runs would be right one time in twenty.
    assert "Verdicts right in round 1 >98.5%" in " ".join(cli(*words).out.split())


def test_a_pass_says_when_one_fixed_answer_would_do_better():
    rows = steps(15, (-9, 1), (-9, 60))
    jurors = triobol.Population.of(0.67)
    document = audited(rows, prior=0.95, population=jurors).document()
    assert document["passed"] and document["dynamics"]["final"] < 0.95
    assert any("commonest answer" in each for each in document["reservations"])
    assert not any("commonest answer" in each for each in cured().document()["reservations"])


def test_clustered_wrong_votes_are_the_game_that_is_audited(cli, write, tmp_path):
    jurors = tmp_path / "jurors.json"
    fitted = {"format": 2, "choices": 4, "rival_concentration": 0.56}
    jurors.write_text(json.dumps({**fitted, "classes": [{"share": 1}]}))
    found = cli("audit", write(FOUR[0]), "--population", jurors, "--rounds", 1, "--json").json
    settled = found["equilibria"][-1]
    true, misled, _ = tallies.options(FOUR * 4, [0.25] * 4, settled["accuracy"], 0.56)
    assert tallies.best_work(true, misled, 4) == approx((settled["utility"], settled["accuracy"]))
    assert "even-rivals" not in [each["check"] for each in found["findings"]]


def test_the_misinformed_cannot_reverse_their_way_to_one_of_four_choices():
    report = audited(FOUR, choices=4)
    found = findings(report)["misinformed"].numbers
    # Four of the 15 guess, and the rest work a little less than they would without them.
    assert found["accuracy"] == approx((11 * 0.8 + 4 * 0.25) / 15, abs=0.01)
    assert found["least_utility"] < found["most_utility"] < 0
    assert "the misinformed make serving a loss for everyone" in report.document()["reservations"]
    bonus = float(re.findall(r"add ([\d.]+) to every", findings(report)["misinformed"].remedy)[0])
    mended = findings(audited(np.add(FOUR, bonus), choices=4))["misinformed"].numbers
    assert mended["most_utility"] == approx(0, abs=0.005)


def test_a_bribe_that_is_not_known_is_not_given(cli, write):
    words = ("audit", write([-8, -8, -8, 30, 10, 2, 0]), "--choices", 3, "--rounds", 1)
    bribes = cli(*words, "--informed", 1, "--json").json["bribes"]
    assert bribes["tempting"] > 0 and bribes["certain"] is None
    assert "wins over any majority not analysed" in " ".join(cli(*words).out.split())


def test_unlike_tables_share_a_report(cli, write, tmp_path):
    paths = [write(), tmp_path / "two.json", tmp_path / "three.json"]
    for path, rows in zip(paths[1:], (SMALL, SMALL_OF_THREE), strict=True):
        path.write_text(json.dumps({"format": 2, "payments_by_choice": rows}))
    page = tmp_path / "page.html"
    outcome = cli("audit", *paths, "--rounds", 2, "--unit", "1gwei", "--html", page)
    assert "three. " in outcome.out and "where choice 3 is right" in page.read_text()
    assert "choice 3, ether" in page.read_text() and not re.search(r"\bnan\b", page.read_text())


@pytest.mark.parametrize(
    ("flags", "named"),
    [
        ("--prior 1.2", "1.2"),
        ("--prior 0.5,0.3,0.1", "0.9"),
        ("--prior 0.8 --choices 3", "0.8"),
        ("--choices 33", "33"),
        ("--target 0.4", "0.4"),
        ("--target 0.3 --choices 3", "0.3333"),
    ],
)
def test_a_bad_docket_exits_2_and_is_named(cli, write, flags, named):
    outcome = cli("audit", write(), *flags.split())
    assert (outcome.status, outcome.out) == (2, "") and named in outcome.err
