"""What a remedy says to type is given to the command that it names, and the finding goes."""

import json
import re
import shlex

import pytest

from tests.design import oracle
from triobol import Check
from triobol.game.rules import kleros_table
from triobol.simulate.paper.published_table import published_table

SOUND = oracle.two_level(31, 0.8)
MIXED = {"classes": [{"share": 0.5, "effort": {"rate": 2}}, {"share": 0.5}]}

# A table and the audit's flags, for each finding whose remedy is another design.
REDESIGNED = [
    ("no-effort", [1.0], ""),
    ("no-effort", SOUND, "--effort-rate 0.2 --effort-family hyperbolic --effort-ceiling 0.9"),
    ("target-missed", SOUND, "--target 0.9"),
    ("target-missed", SOUND, "--target 0.55"),
    ("target-missed", SOUND * 2, "--target 0.95 --effort-ceiling 0.9"),
    ("target-missed", [-3] * 16 + [2] * 17, "--target 0.95 --population mixed.json --rounds 1"),
    ("unstable-target", SOUND, "--target 0.555"),
    ("unprofitable", SOUND, "--gas-cost 0.3 --unit 0.01ether"),
    ("unprofitable", SOUND, "--gas-price 33gwei --unit 0.01ether"),
    ("coin-toss", oracle.two_level(5, 0.82), ""),
    ("effort-dies-out", published_table().payments, "--informed 0.7"),
    ("verdicts-drift", oracle.two_level(3, 0.9), "--informed 0.9"),
    ("thin-margin", oracle.two_level(31, 0.7), ""),
    ("not-simple", kleros_table(7, 3, 6).payments, ""),
    ("blind-consensus", SOUND, ""),
    ("thin-profit", SOUND, "--target 0.8"),
    ("splitting-pays", [-9, -9, -9, 30, 10, 2, 0], ""),
    ("blind-voting", SOUND, "--prior 0.8 --gas-price 10gwei --unit 0.01ether --rounds 5"),
    ("one-sided", SOUND, "--prior 0.2 --rounds 5"),
    ("shunned-choice", oracle.two_level(15, 0.8), "--prior 0.48,0.48,0.04 --informed 1 --rounds 5"),
]
REAUDITED = [
    ("verdicts-drift", SOUND * 10, "--effort-rate 0.1"),
    ("misinformed", oracle.two_level(15, 0.9), "--choices 3 --rounds 1"),
]
REDEPLOYED = [
    ("hiding-pays", ""),
    ("short-period", "--commit-period 90s --appeal-period 30m"),
    ("low-absence-penalty", "--absence-penalty 1gwei"),
    ("refusal-pays", "--refusal-pay 0.001ether"),
]
# Their cure is no flag: it takes other cases, or a file that only the user has.
WITHOUT_FLAGS = {
    "even-rivals",
    "fixed-choices",
    "accuracy-ceiling",
    "unknown-creation",
}


def remedies(document):
    return {each["check"]: each["remedy"] for each in document["findings"]}


def added_flags(remedy, command):
    (flags,) = re.findall(rf"'(--[^']*)' to 'triobol {command}'", remedy)
    return shlex.split(flags)


def test_no_finding_is_left_out():
    tried = {case[0] for case in (*REDESIGNED, *REAUDITED, *REDEPLOYED)}
    apart = {"unit-assumed", "gas-loss", "outside-model", "unknown-randomness"}
    assert tried | apart == set(Check) - WITHOUT_FLAGS


@pytest.mark.parametrize(("check", "payments", "flags"), REDESIGNED)
def test_a_design(cli, write, tmp_path, monkeypatch, check, payments, flags):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mixed.json").write_text(json.dumps(MIXED))
    remedy = remedies(cli("audit", write(payments), *flags.split(), "--json").json)[check]
    (command,) = re.findall(r"'triobol (design [^']*)'", remedy)
    assert cli(*shlex.split(command), "-o", "better.json").status == 0
    # The audit is the same as before, unless the remedy says that it aims at another target.
    flags = re.sub(r"--target \S+", "", flags) if "It aims at" in remedy else flags
    after = cli("audit", "better.json", *flags.split(), "--json").json
    assert after["passed"] and check not in remedies(after)


@pytest.mark.parametrize(("check", "payments", "flags"), REAUDITED)
def test_another_audit(cli, write, check, payments, flags):
    words = ["audit", write(payments), *flags.split(), "--json"]
    more = added_flags(remedies(cli(*words).json)[check], "audit")
    assert check not in remedies(cli(*words, *more).json)


def test_a_jury_is_sought_for_jurors_outside_the_model(cli, write, tmp_path):
    jurors = tmp_path / "our jurors.json"
    jurors.write_text(json.dumps({"classes": [{"share": 1, "absence": 0.2}]}))
    flags = ["--population", jurors, "--rounds", 3, "--feedback", "random", "--json"]
    before = cli("audit", write(oracle.two_level(5, 0.85)), *flags).json
    (command,) = re.findall(r"'triobol (design [^']*)'", remedies(before)["outside-model"])
    assert cli(*shlex.split(command), "-o", tmp_path / "better.json").status == 0
    after = cli("audit", tmp_path / "better.json", *flags).json
    assert before["dynamics"]["final"] < 0.93 < after["dynamics"]["final"]
    assert "--feedback random" in command


def test_a_source_of_randomness_that_the_audit_knows(bench):
    def audited(*flags):
        bench.record.unlink(missing_ok=True)
        bench.deploy(*flags)
        return remedies(bench.run(None, "audit", "--json").json)

    audited()
    stranger = json.loads(bench.record.read_text())["address"]
    more = added_flags(audited("--randomness", stranger)["unknown-randomness"], "deploy")
    assert "unknown-randomness" not in audited(*more)


def test_a_court_of_many_choices_is_mended_for_the_fewer_too(bench):
    table, jurors = bench.tables[0], ["--informed", 1]
    bench.tables = [table]
    assert bench.cli("design", "--jurors=7", "--target=0.6", "--choices=4", "-o", table).status == 0
    refused = bench.run(0, *bench.deploy_words("--dry-run", *jurors, "--json")).json
    (found,) = (each for each in refused["findings"] if each["severity"] == "error")
    assert (found["check"], found["numbers"]["choices"]) == ("no-effort", 2)
    (command,) = re.findall(r"'triobol (design [^']*)'", found["remedy"])
    assert bench.cli(*shlex.split(command), "-o", table).status == 0
    assert bench.deploy("--dry-run", *jurors)["plan"]["choices"] == 4


def test_deployments_and_their_audit(bench, write):
    bench.tables = [write(oracle.two_level(jurors, 0.9), f"for-{jurors}") for jurors in (5, 7)]
    for check, flags in REDEPLOYED:
        words = ["--dry-run", *flags.split()]
        more = added_flags(remedies(bench.deploy(*words))[check], "deploy")
        assert check not in remedies(bench.deploy(*words, *more))
    words = ["audit", "--court", bench.deploy()["address"]]
    more = added_flags(remedies(bench.run(None, *words, "--json").json)["unit-assumed"], "audit")
    assert "unit-assumed" not in remedies(bench.run(None, *words, *more, "--json").json)


def test_a_deployment_warns_of_gas_until_the_table_pays_for_it(bench, write):
    bench.tables = [write()]
    found = {each["check"]: each for each in bench.deploy("--dry-run")["findings"]}
    assert found["gas-loss"]["severity"] == "warning"
    (command,) = re.findall(r"'triobol (design [^']*)'", found["gas-loss"]["remedy"])
    assert bench.cli(*shlex.split(command), "-o", bench.tables[0]).status == 0
    assert "gas-loss" not in remedies(bench.deploy("--dry-run"))


def test_a_penalty_in_units_serves_both_commands(bench, write):
    bench.tables = [write()]
    remedy = remedies(bench.cli("audit", write(), "--json").json)["hiding-pays"]
    more = added_flags(remedy, "deploy")
    assert "hiding-pays" not in remedies(bench.cli("audit", write(), *more, "--json").json)
    assert "hiding-pays" not in remedies(bench.deploy("--dry-run", *more))


def test_the_amount_to_add_to_each_payment_is_enough(cli, write):
    words = ("--unit", "1gwei", "--json")
    remedy = remedies(cli("audit", write(SOUND - 123.44), *words).json)["unprofitable"]
    bonus = float(remedy.split()[1])
    assert cli("audit", write(SOUND - 123.44 + bonus), *words).json["passed"]


def test_the_terminal_keeps_a_long_command_on_one_line(cli, write):
    flags = "--informed 0.875 --effort-family hyperbolic --effort-rate 0.25 --effort-ceiling 0.95"
    words = ("audit", write(), *flags.split())
    (command,) = re.findall(r"'triobol [^']*'", remedies(cli(*words, "--json").json)["no-effort"])
    assert len(command) > 100 and command in cli(*words).out
