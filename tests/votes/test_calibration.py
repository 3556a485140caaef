import json

import numpy as np
import pytest
from scipy import stats

import triobol
from examples.generate_votes import generate_votes
from triobol.files.populations import read_population
from triobol.files.votes.record import group
from triobol.game.difficulty import Difficulty
from triobol.votes.calibration.cases import fit_cases, tally_chances
from triobol.votes.calibration.likelihood import Point
from triobol.votes.calibration.tallies import Tallies
from triobol.votes.estimates import wilson

HEADER = "case,juror,vote,truth\n"
# Vote accuracy, case correlation, and majority accuracy: observed, fitted and independent.
# They were computed apart from this package.
CROWDS = {
    "rte.tsv": (0.7291, 0.060, 0.8969, 0.8867, 0.9330),
    "sentiment.csv --columns juror,case,vote,truth": (0.8935, 0.250, 0.9430, 0.9504, 1.0),
    "product-answers.csv --truth product-truth.csv": (0.8163, 0.082, 0.8966, 0.8902, 0.9112),
}
# Of the generator's cases, whose mean is 0.88 and correlation 0.25.
CEILING = stats.beta.sf(0.5, 2.64, 0.36)


def within(value, interval):
    return interval[0] <= value <= interval[1]


def full_effort_accuracies(path, seats):
    """Of a population file's votes and majorities, averaged over quantiles of its cases."""
    population = read_population(path)
    cases = stats.beta(*population.difficulty.shape).ppf((np.arange(4000) + 0.5) / 4000)
    right = np.zeros((2, len(cases)))
    for each in population.classes:
        if each.always_votes:
            right[each.always_votes - 1] += each.share
        else:
            right += each.share * (cases if each.informed else 1 - cases)
    wins = stats.binom.sf(seats // 2, seats, right)
    ties = stats.binom.pmf(seats / 2, seats, right)
    return tuple(each.mean(axis=1) @ population.shares for each in (right, wins + ties / 2))


@pytest.mark.parametrize("words", CROWDS)
def test_public_sets_give_the_reference_figures(cli, shared_data, monkeypatch, tmp_path, words):
    monkeypatch.chdir(shared_data / "crowd")
    fit = cli("calibrate", *words.split(), "-o", tmp_path / "p.json", "--json").json
    accuracy, correlation, *majorities = CROWDS[words]
    found = [fit["majority_accuracy"][key] for key in ("observed", "predicted", "independent")]
    assert [fit["vote_accuracy"], *found] == pytest.approx([accuracy, *majorities], abs=5e-5)
    assert fit["case_correlation"] == pytest.approx(correlation, abs=5e-4)
    assert fit["holdout"]["agrees"]
    assert fit["holdout"]["independent"] > fit["holdout"]["observed_interval"][1]
    seats = fit["counted"]["votes"] // fit["counted"]["cases"]
    implied = full_effort_accuracies(tmp_path / "p.json", seats)
    assert implied == pytest.approx((accuracy, majorities[0]), abs=0.004)


def test_four_labels_are_predicted_within_two_points(cli, shared_data, tmp_path):
    path = shared_data / "crowd" / "ratings.csv"
    fit = cli("calibrate", path, "-o", tmp_path / "p.json", "--json").json
    majority = fit["majority_accuracy"]
    assert (fit["vote_accuracy"], majority["observed"]) == pytest.approx((0.6816, 0.758), abs=5e-4)
    assert majority["predicted"] == pytest.approx(0.758, abs=0.02)
    assert within(0.56, fit["rival_concentration_interval"])


@pytest.mark.parametrize("flags", [(), ("--ignore-truth",)])
def test_the_prior_habits_and_clustering_reach_the_population(cli, votes_file, tmp_path, flags):
    docket = {"labels": tuple("abcd"), "prior": (0.2, 0.5, 0.2, 0.1), "rival_concentration": 0.5}
    path = votes_file(cases=1500, mean=0.8, informed_share=1, habit_share=0.1, **docket)
    fit = cli("calibrate", path, *flags, "-o", tmp_path / "p.json", "--json").json
    assert sorted(each["juror"] for each in fit["habit_voters"]) == [f"j0{n}" for n in range(1, 7)]
    population = read_population(tmp_path / "p.json")
    assert population.shares == pytest.approx(docket["prior"], abs=0.03)
    assert population.rival_concentration == pytest.approx(0.5, abs=0.2)
    assert population.difficulty.mean == pytest.approx(0.8, abs=0.03)
    (habit,) = (each for each in population.classes if each.always_votes)
    assert (habit.always_votes, habit.share) == (1, pytest.approx(0.1, abs=0.01))


def test_jurors_who_never_change_their_vote_give_no_population(cli, votes_file, tmp_path):
    seats = [(case, (case + 2 * seat) % 9) for case in range(45) for seat in range(5)]
    rows = "".join(f"{case},j{juror},{'ab'[juror < 5]},\n" for case, juror in seats)
    outcome = cli("calibrate", votes_file(HEADER + rows), "-o", tmp_path / "p.json", "--json")
    assert (outcome.status, outcome.json["identified"]) == (1, False)
    assert len(outcome.json["habit_voters"]) == 9
    assert not (tmp_path / "p.json").exists()


@pytest.mark.parametrize("ignore_truth", [False, True])
@pytest.mark.parametrize(("prior", "on_1", "on_2"), [(0.75, 0.8, 0.8), (0.5, 0.95, 0.7)])
def test_a_lopsided_docket_is_told_from_jurors_who_lean(ignore_truth, prior, on_1, on_2):
    # Either way, about 64% of the votes are for 1.
    random = np.random.default_rng(0)
    truths = np.where(np.arange(600) < 600 * prior, 1, 2)
    rows = [
        (case, juror, truth if random.random() < (on_1, on_2)[truth - 1] else 3 - truth, truth)
        for case, truth in enumerate(truths.tolist())
        for juror in random.choice(40, 9, replace=False).tolist()
    ]
    fit = triobol.calibrate_votes(rows, columns=HEADER.strip(), ignore_truth=ignore_truth)
    document = fit.document()
    assert document["prior"] == pytest.approx(prior, abs=0.03)
    expected = (True, None) if on_1 == on_2 else (False, 1)
    assert (document["lopsided"], document["lean"]["toward"]) == expected


@pytest.mark.parametrize(
    "parameters",
    [{"informed_share": 0.8}, {"correlation": 0.7}, {"labels": tuple("abc"), "informed_share": 1}],
)
def test_the_plot_s_curve_stays_under_its_ceiling(votes_file, parameters):
    axes = triobol.calibrate_votes(votes_file(seats=21, **parameters)).figure().axes[1]
    lines = {line.get_label(): line.get_ydata() for line in axes.lines}
    assert max(lines["fitted, with 95% interval"]) <= lines["ceiling"][0]


def test_the_chances_are_scipy_s():
    right = np.arange(21)
    assert tally_chances(Point(0.8, 1 / 11), 20) == pytest.approx(
        stats.betabinom.pmf(right, 20, 8, 2)
    )
    assert tally_chances(Point(0.8, 0), 20) == pytest.approx(stats.binom.pmf(right, 20, 0.8))


def test_wilson_s_interval_is_scipy_s():
    expected = stats.binomtest(47, 50).proportion_ci(method="wilson")
    assert wilson(47 / 50, 50).interval == pytest.approx(list(expected))


@pytest.mark.parametrize("step", [1, 1000])
def test_dense_and_sparse_keys_are_grouped_alike(step):
    groups, firsts = group(step * np.array([3, 0, 3, 1, 0]))
    assert (groups.tolist(), firsts.tolist()) == ([2, 0, 2, 1, 0], [1, 3, 0])


def test_wide_columns_are_grouped_without_overflow():
    column = np.array([0, 2**32 - 1, 0, 0])
    groups, firsts = group(np.array([0, 0, 1, 0]), column, column, column)
    assert (groups.tolist(), firsts.tolist()) == ([0, 1, 2, 0], [0, 1, 2])


@pytest.mark.parametrize(
    ("mean", "correlation", "informed", "flags"),
    [
        (0.85, 0.2, 1.0, ()),
        (0.7, 0.0, 1.0, ()),
        (0.9, 0.3, 0.75, ()),
        (0.85, 0.1, 0.3, ()),
        (0.9, 0.1, 0.8, ("--ignore-truth",)),
    ],
)
def test_known_parameters_are_recovered(
    cli, votes_file, tmp_path, mean, correlation, informed, flags
):
    path = votes_file(
        cases=3000,
        seats=11,
        jurors=200,
        mean=mean,
        correlation=correlation,
        informed_share=informed,
    )
    fit = cli("calibrate", path, *flags, "-o", tmp_path / "p.json", "--json").json
    population = read_population(tmp_path / "p.json")
    assert population.difficulty.mean == pytest.approx(mean, abs=0.01)
    assert population.difficulty.correlation == pytest.approx(correlation, abs=0.025)
    assert population.informed_share == pytest.approx(informed, abs=0.01)
    assert population.feedback == "average"
    ceiling = Difficulty(mean, correlation).verdict_ceiling
    assert fit["verdict_ceiling"] == pytest.approx(ceiling, abs=0.01)
    assert fit["verdict_ceiling"] == pytest.approx(population.difficulty.verdict_ceiling, abs=1e-5)


@pytest.mark.parametrize("jurors", [60, 6000, 40_000])
def test_errors_count_once_however_few_votes_a_juror_has(cli, votes_file, tmp_path, jurors):
    path = votes_file(cases=2000, jurors=jurors, informed_share=0.8, absence=0)
    fit = cli("calibrate", path, "-o", tmp_path / "p.json", "--json").json
    votes, majorities = full_effort_accuracies(tmp_path / "p.json", 9)
    assert votes == pytest.approx(fit["vote_accuracy"], abs=1e-3)
    assert within(majorities, fit["majority_accuracy"]["observed_interval"])
    assert within(CEILING, fit["verdict_ceiling_interval"])
    assert fit["verdict_ceiling"] == pytest.approx(CEILING, abs=0.015)


def test_with_one_vote_each_the_ceiling_is_wide_and_flagged(cli, votes_file):
    lines = generate_votes(2000, informed_share=0.8, absence=0).splitlines()[3:]
    rows = [line.replace(",j", f",{number}j") for number, line in enumerate(lines)]
    fit = cli("calibrate", votes_file(HEADER + "\n".join(rows)), "--json").json
    assert fit["informed_share"] is None
    assert within(CEILING, fit["verdict_ceiling_interval"])
    assert "The ceiling may be optimistic" in " ".join(fit["warnings"])


def test_the_informed_share_is_of_seats_and_a_guess_counts_as_half(cli, votes_file):
    # One busy juror is always wrong and one guesses; the other six seats go to sixty who are right.
    rows = [f"{case},wrong,2,1\n{case},guess,{1 + case % 2},1" for case in range(200)]
    rows += [f"{seat // 6},{seat % 60},1,1" for seat in range(1200)]
    fit = cli("calibrate", votes_file(HEADER + "\n".join(rows)), "--json").json
    assert fit["informed_share"] == pytest.approx(6.5 / 8, abs=0.005)
    assert fit["difficulty"]["mean"] == pytest.approx(1, abs=0.005)


def test_a_population_that_misses_the_record_is_flagged(cli, votes_file):
    # Two of three are always right. Drawn at random, such seats would be right 20 times in 27.
    rows = [
        f"{case},{juror},{(case + juror // 2) % 2},{case % 2}"
        for case in range(200)
        for juror in range(3)
    ]
    fit = cli("calibrate", votes_file(HEADER + "\n".join(rows)), "--json").json
    assert "majorities are right in 74.1% of cases" in " ".join(fit["warnings"])


def test_intervals_cover_the_truth_about_95_times_in_100():
    random, sizes = np.random.default_rng(1), np.full(200, 7)
    covered = []
    for _ in range(60):
        fit = fit_cases(Tallies.of(sizes, random.binomial(7, random.beta(3.2, 0.8, 200))), True)
        covered.append(within(0.8, fit.estimate(lambda point: point.accuracy).interval))
        covered.append(within(0.2, fit.estimate(lambda point: point.spread).interval))
    assert 0.89 <= np.mean(covered) < 1


def test_each_juror_counts_once_on_a_case(cli, votes_file):
    rows = ["a,x,1,1"] * 3 + ["a,y,2,1", "a,z,1,1", "a,z,2,1", "a,w,,1", "a,v,refused,1"]
    rows += ["b,x,2,2", "b,y,2,2", "c,x,1,"]
    fit = cli("calibrate", votes_file(HEADER + "\n".join(rows)), "--json").json
    assert (fit["record"]["absent"], fit["record"]["refusals"]) == (1, 1)
    assert fit["counted"] == {
        "cases": 2,
        "votes": 4,
        "repeated_seats": 2,
        "split_seats": 2,
        "votes_without_truth": 1,
    }
    assert (fit["vote_accuracy"], fit["majority_accuracy"]["observed"]) == (0.75, 0.75)


def test_a_lean_is_found_and_a_blind_voter_is_not_reversed(cli, votes_file):
    truths = ["yes"] * 20 + ["no"] * 180
    rows = [
        f"{case},{juror},{'yes' if juror == 0 else truth},{truth}"
        for case, truth in enumerate(truths)
        for juror in range(4)
    ]
    fit = cli("calibrate", votes_file(HEADER + "\n".join(rows)), "--json").json
    assert (fit["lean"]["toward"], fit["lean"]["difference"]) == (2, -0.25)
    assert fit["difficulty"]["reversed_jurors"] == 0
    assert "lean toward 'yes'" in " ".join(fit["warnings"])


def test_without_the_truth_three_votes_tell_little(cli, votes_file):
    path = votes_file(seats=3, informed_share=1)
    fit = cli("calibrate", path, "--ignore-truth", "--json").json
    assert fit["majority_accuracy"]["observed"] is fit["holdout"] is None
    assert fit["correlation_assumed"]
    assert fit["verdict_ceiling_interval"] == pytest.approx([0.5, 1])
    out = cli("calibrate", path, "--ignore-truth").out
    assert "Whether the majority is right" in out
    assert "The effort curve" in out


def test_a_given_correlation_is_used_and_checked(cli, votes_file):
    fit = cli("calibrate", votes_file(), "--correlation", 0.8, "--json").json
    assert fit["case_correlation"] == 0.8
    assert "The votes rule out the case correlation that you gave." in fit["warnings"]


def test_a_few_perfect_votes_prove_little(cli, votes_file, tmp_path):
    path = votes_file(cases=5, seats=3, mean=1, correlation=0, informed_share=1, absence=0)
    fit = cli("calibrate", path, "-o", tmp_path / "p.json", "--json").json
    assert fit["vote_accuracy"] == 1
    assert fit["vote_accuracy_interval"][0] < 0.7
    assert fit["verdict_ceiling_interval"][0] < 0.7


def test_the_order_of_rows_changes_nothing(cli, votes_file):
    path = votes_file()
    before = cli("calibrate", path).out
    lines = path.read_text().splitlines()
    assert cli("calibrate", votes_file("\n".join(lines[:3] + lines[:2:-1]))).out == before


@pytest.mark.parametrize(
    ("name", "start", "flags"),
    [("a.png", b"\x89PNG", ()), ("a.svg", b"<?xml", ("--ignore-truth",))],
)
def test_the_plot_is_drawn(cli, votes_file, tmp_path, name, start, flags):
    assert cli("calibrate", votes_file(cases=30), *flags, "--plot", tmp_path / name).status == 0
    assert (tmp_path / name).read_bytes().startswith(start)


def test_the_population_carries_the_stated_assumptions(cli, votes_file, tmp_path):
    flags = ("--effort-family", "hyperbolic", "--effort-rate", 2, "--feedback", "last")
    cli("calibrate", votes_file(), *flags, "-o", tmp_path / "p.json")
    written = json.loads((tmp_path / "p.json").read_text())
    assert written["classes"][0]["effort"] == {"family": "hyperbolic", "rate": 2, "ceiling": 1}
    assert (written["feedback"], written["notes"]["fitted_to"]) == ("last", "votes.csv")


@pytest.mark.parametrize(
    ("rows", "flags", "message"),
    [
        ("a,x,1,\nb,x,2,", (), "No case has two jurors or a known truth"),
        ("a,x,1,1\na,x,2,1", (), "nothing to fit"),
        ("a,x,1,2\na,y,1,2\nb,z,2,1\nb,w,2,1", ("-o", "p.json"), "no better than a coin"),
        ("a,x,1,1", ("-o", "votes.csv"), "votes.csv is an input"),
        ("a,x,1,1", ("--plot", "fit.bmp"), "must end in one of"),
        ("a,x,1,1", ("--export", "out.csv"), "Give --court"),
        ("a,x,1,1", ("--court", "0x0"), "either a votes file or --court"),
        ("\n".join(f"a,{juror},1,1" for juror in range(10_001)), (), "the limit is 10,000"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_bad_request_writes_nothing(cli, votes_file, tmp_path, monkeypatch, rows, flags, message):
    monkeypatch.chdir(tmp_path)
    outcome = cli("calibrate", path := votes_file(HEADER + rows), *flags)
    assert outcome.status == 2
    assert message in outcome.err
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], HEADER + rows)
