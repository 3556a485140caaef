"""Records: those of the first release, their formats, and carrying on from one after a crash."""

import json
import os
import subprocess
import sys
from collections import defaultdict

import pytest

import triobol
from tests.compatibility.conftest import empty_folder, hidden_votes, released_package, stored
from tests.support.courts import DEPLOYER, FIRST_TABLE, PAYEE, UNIT
from triobol.court.builds import FIRST, load_artifact
from triobol.court.deployment.plan_audit import AuditedPart
from triobol.court.deployment.record import Part, Record
from triobol.court.deployment.steps import DeploymentSteps
from triobol.errors import InputError

__all__ = ["empty_folder", "hidden_votes", "released_package", "stored"]

pytestmark = pytest.mark.filterwarnings("ignore:Audit of")

FIRST_COMMAND = ["deploy", "first.json", "appeal.json", "--unit", "0.01ether", "--escrow"]


def is_within(old, new):
    """Whether `new` only adds keys to `old`."""
    if isinstance(old, dict):
        return all(key in new and is_within(value, new[key]) for key, value in old.items())
    return old == new


def test_the_first_releases_record_opens_whole(stored):
    written = json.loads((stored / "court.json").read_text())
    del written["version"]
    assert is_within(written, Record.read(stored / "court.json").describe())


def test_the_first_releases_command_sends_nothing_when_it_is_run_again(hidden_votes, stored, cli):
    before, mined = json.loads((stored / "court.json").read_text()), hidden_votes.transactions()
    key = f"--private-key={hidden_votes.keys[0]}"
    outcome = cli(*FIRST_COMMAND, "--record", "court.json", key, "--json")
    assert outcome.status == 0 and "deployed by the first release" in outcome.err
    assert hidden_votes.transactions() == mined and outcome.json["beneficiary"] is None
    after = json.loads((stored / "court.json").read_text())
    assert all(is_within(before[key], after[key]) for key in ("format", "contracts", "plan"))
    sources = json.loads((stored / "court.solc-input.json").read_text())["sources"]
    assert "keeperPay" not in sources["contracts/Court.sol"]["content"]


# The release deploys, and dies once its tables are mined. Then it opens each record that is named.
RELEASE = """
import json, sys
from pathlib import Path
from triobol.chain.deployment_record import Record
from triobol.cli.main import main

def write(record, path, write=Record.write):
    write(record, path)
    if "court" in record.parts:
        raise KeyboardInterrupt
Record.write = write
main(sys.argv[1:])
for path in sorted(Path().glob("later-?.json")):
    try:
        print("format", Record.read(path).describe()["format"])
    except ValueError:
        print("refused")
"""


def test_the_release_refuses_only_records_that_it_would_misread_and_we_finish_its_deployment(
    bench, released_package, tmp_path
):
    table, by_choice = triobol.Table(FIRST_TABLE), triobol.Table.from_entries([FIRST_TABLE] * 2)
    paid = {"beneficiary": bench.address(PAYEE), "keeper_pay": 1, "refusal_pay": 1}
    courts = [(table, paid), (table, {"choices": 3}), (table, {"randomness": "drand"})]
    for number, (tables, options) in enumerate([*courts, (by_choice, {})]):
        asked = {"unit": UNIT, "record": f"later-{number}.json", **options}
        triobol.deploy_court(tables, bench.url, bench.anvil.keys[PAYEE], **asked)

    words = bench.words(DEPLOYER, "deploy", bench.tables[0], "--unit", UNIT)
    environment = os.environ | {"PYTHONPATH": str(released_package)}
    done = subprocess.run(
        [sys.executable, "-c", RELEASE, *words], env=environment, capture_output=True, text=True
    )
    assert done.stdout.splitlines()[-4:] == ["format 1", *["refused"] * 3], done.stderr
    assert bench.sent_by(DEPLOYER) == 2

    [begun] = (tmp_path / "deployments").iterdir()
    result = bench.cli(*words, "--json").json
    assert (tmp_path / result["record"], bench.sent_by(DEPLOYER)) == (begun, 3)
    *_, source, _, court = bench.anvil.transactions()
    assert source["input"].startswith(
        f"0x{load_artifact('BlockhashRandomness', FIRST).bytecode.hex()}"
    )
    assert court["input"].startswith(f"0x{load_artifact('Court').bytecode.hex()}")
    inputs = sorted(path.name.split(".", 1)[1] for path in begun.parent.glob("*solc-input.json"))
    assert inputs == ["b353c61.solc-input.json", "solc-input.json"]


def test_a_crash_before_or_after_any_write_of_the_record_repeats_nothing(bench, monkeypatch):
    tables = triobol.Table.from_entries([FIRST_TABLE, [-8, 7, 7]])
    asked = {"unit": UNIT, "randomness": "drand", "escrow": True, "force": True}
    write, crashes = Record.write, set()
    passed, free = [AuditedPart("table", 0, (), 0)], Part("PaymentTable", "", "0x", 0)

    def crash_once(record, path, moment):
        state = moment, tuple(record.parts.values()), record.complete
        if state not in crashes:
            crashes.add(state)
            raise KeyboardInterrupt

    def write_with_crashes(record, path):
        crash_once(record, path, "before")
        write(record, path)
        crash_once(record, path, "after")

    monkeypatch.setattr(Record, "write", write_with_crashes)
    # Audit and rehearsal have no bearing on what is sent, and would be done some twenty times.
    monkeypatch.setattr("triobol.court.deployment.procedure.audit_plan", lambda *_: passed)
    monkeypatch.setattr(DeploymentSteps, "rehearse", lambda _: defaultdict(lambda: free))
    while True:
        try:
            done = triobol.deploy_court(tables, bench.url, bench.anvil.keys[DEPLOYER], **asked)
            break
        except KeyboardInterrupt:
            assert len(crashes) < 30
    recorded = [part.transaction for part in Record.read(done.record_path).parts.values()]
    assert recorded == [each["hash"] for each in bench.anvil.transactions()]
    assert len(recorded) == 5 and len(crashes) >= 4 * 5


@pytest.mark.parametrize(
    "change",
    [
        {"contracts": []},
        {"contracts": {"court": {"contract": "../Court"}}},
        {"chain_id": None},
        {"deployer": 5},
        {"plan": "none"},
        {"unit_wei": "0"},
        {"tables": [1]},
    ],
    ids=str,
)
def test_a_damaged_record_is_named(stored, change):
    path = stored / "court.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | change))
    with pytest.raises(InputError, match=r"court\.json is not a record"):
        Record.read(path)
