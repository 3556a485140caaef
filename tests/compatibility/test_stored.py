"""What the first release stored, in files and on chain, opens whole."""

import json
import os
import subprocess
import sys

import pytest

import triobol
from tests.support.courts import KEEPER, PAYER, UNIT
from tests.support.dockets import JURY, Docket

TABLES = ["table.json", "fast.json", "fitted.json", "kleros.json", "threshold.json", "paper.csv"]


def without_version(path):
    return {key: value for key, value in json.loads(path.read_text()).items() if key != "version"}


@pytest.mark.parametrize("name", TABLES)
def test_a_table_is_written_back_as_it_was(stored, name):
    copy = stored / f"copy-{name}"
    triobol.write_table(triobol.read_table(name), copy)
    if copy.suffix == ".csv":
        assert copy.read_text() == (stored / name).read_text()
    else:
        assert without_version(copy) == without_version(stored / name)


def test_a_population_opens_whole(stored):
    document = json.loads((stored / "jurors.json").read_text())
    population = triobol.read_population("jurors.json")
    shares = [each["share"] for each in document["classes"]]
    assert [each.share for each in population.classes] == pytest.approx(shares)
    assert population.difficulty == triobol.Difficulty(**document["difficulty"])


def test_a_table_is_still_judged_by_the_model_that_it_records(stored):
    for name, target in [("fast.json", 0.9), ("fitted.json", 0.8)]:
        best = triobol.audit_table(triobol.read_table(name)).equilibria[-1]
        assert best.accuracy == pytest.approx(target, abs=1e-6)


def test_a_dispute_with_hidden_votes_is_finished(hidden_votes, stored, cli):
    def run(who, *words):
        outcome = cli(*words, f"--private-key={hidden_votes.keys[who]}", "--json")
        assert outcome.status == 0, outcome.err

    jurors = [hidden_votes.signers[who].address for who in (3, 4, 5)]
    refusal = cli("juror", "commit", 0, 0, f"--private-key={hidden_votes.keys[3]}")
    assert refusal.status == 2 and "of the first release" in refusal.err
    run(0, "keeper", "--once")
    for who in (3, 4, 5):
        run(who, "juror", "reveal")
    run(0, "keeper", "--once")
    run(0, "keeper", "--once", "--skip-time")

    dispute = cli("dispute", "show", 0, "--json").json
    assert (dispute["phase"], dispute["ruling"]) == ("closed", 1)
    seats = {seat["juror"]: seat for seat in dispute["rounds"][0]["seats"]}
    assert [seats[juror]["vote"] for juror in jurors] == [1, 1, 2]
    # The stable table for 3 jurors and 0.9, at 0.01 ether a unit.
    paid = [int(seats[juror]["payment_wei"]) / 1e16 for juror in jurors]
    assert paid == pytest.approx([2.734438, 2.734438, -9.765562], abs=1e-6)

    assert cli("backtest", "--court", "court.json", "--json").json["record"]["seats"] == 3
    audited = cli("audit", "--court", "court.json", "--json").json
    assert [table["jurors"] for table in audited["tables"]] == [3, 5]

    run(1, "escrow", "withdraw")
    for who in (1, 3, 4, 5):
        run(who, "juror", "withdraw", "--all")
    record = json.loads((stored / "court.json").read_text())
    assert hidden_votes.node().balances([record["address"], record["escrow"]]) == [0, 0]


# One process runs all the commands, since the release takes seconds to load.
RUN_EACH = """
import json, sys, triobol
from triobol.cli.main import main
assert triobol.__file__.startswith(sys.argv[1])
for words in json.load(sys.stdin):
    assert main(words) == 0, words[:3]
"""


def test_the_releases_command_line_works_a_later_court_of_two_choices(anvil, released_package):
    docket = Docket(anvil, tables=([-8, 6, 6], [-10, -10, 7, 7, 7]))
    keep = (KEEPER, "keeper", "--once")
    commands = [
        *((juror, "juror", "stake", "1ether") for juror in JURY),
        (PAYER, "dispute", "create"),
        keep,
        (JURY[0], "juror", "status"),
        *((juror, "juror", "commit", 0, vote) for juror, vote in zip(JURY, (2, 1, 2), strict=True)),
        keep,
        (JURY[0], "juror", "watch", "--until-revealed"),
        *((juror, "juror", "reveal") for juror in JURY[1:]),
        (KEEPER, "keeper", "--skip-time"),
        (None, "dispute", "list"),
        *((who, "juror", "withdraw", "--all") for who in (*JURY, PAYER)),
        (None, "dispute", "show", 0, "--json"),
    ]
    script = [[*map(str, docket.words(*command)), "--unverified"] for command in commands]
    done = subprocess.run(
        [sys.executable, "-c", RUN_EACH, released_package],
        input=json.dumps(script),
        env=os.environ | {"PYTHONPATH": str(released_package)},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    shown = json.loads(done.stdout[done.stdout.index("\n{") :])
    assert (shown["phase"], shown["ruling"]) == ("closed", 2)
    paid = {seat["juror"]: int(seat["payment_wei"]) for seat in shown["rounds"][0]["seats"]}
    assert [paid[anvil.signers[juror].address] // UNIT for juror in JURY] == [6, -8, 6]
    assert anvil.node().balance(docket.court.address) == 0
