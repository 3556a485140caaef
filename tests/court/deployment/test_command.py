"""`triobol deploy` and `triobol audit --court`."""

import io
import json
from dataclasses import astuple, replace

import pytest
from eth_abi import decode

from tests.support.anvil import ROOT, running_anvil
from tests.support.courts import DEPLOYER, ETHER, HOUR, PAYER, UNIT, Bench, write_table
from tests.support.proxy import API_KEY, SENDS, error, faulty_proxy
from triobol.chain.transactions.sending import Sender
from triobol.chain.transactions.transaction import Transaction
from triobol.court.abi import interface
from triobol.court.builds import load_artifact
from triobol.court.client import Court
from triobol.court.deployment.verification import find_creation_block

SEPOLIA = 11155111
CONTRACTS = ["randomness", "table-0", "table-1", "court"]


class Terminal(io.StringIO):
    def isatty(self):
        return True


def audit(bench, *words):
    """Three jurors are too few for lasting verdicts, which fails an audit."""
    outcome = bench.run(None, "audit", *words, "--json")
    errors = {each["check"] for each in outcome.json["findings"] if each["severity"] == "error"}
    assert (outcome.status, errors) == (1, {"coin-toss"}), outcome.err
    return outcome.json


def test_the_chain_holds_the_tables_and_the_record_says_how_it_got_them(bench):
    with faulty_proxy(bench.anvil.url) as proxy:
        bench.url = proxy.url
        quote = bench.deploy("--dry-run", "--escrow")
        assert bench.sent_by(DEPLOYER) == 0 and not bench.record.exists()
        result = bench.deploy("--escrow")
    assert result["chain_id"] == 31337
    court = Court(bench.anvil.node(), result["address"])
    assert court.payments(0) == (-8 * UNIT, 6 * UNIT, 6 * UNIT)
    assert astuple(court.terms(1))[1:] == (35 * UNIT, 5, 11 * UNIT)
    assert astuple(court.settings())[2:] == (UNIT, HOUR, HOUR, HOUR, HOUR, 0)

    mined = bench.anvil.transactions()
    assert quote["gas"] == pytest.approx(sum(int(t["gasUsed"], 16) for t in mined), rel=1e-3)
    text = bench.record.read_text()
    assert API_KEY not in text and bench.anvil.keys[DEPLOYER][2:] not in text
    contracts = json.loads(text)["contracts"]
    sources = json.loads(bench.record.with_name("court.solc-input.json").read_text())["sources"]
    assert list(contracts) == [*CONTRACTS, "escrow"]
    for part, transaction in zip(contracts.values(), mined, strict=True):
        code = load_artifact(part["contract"]).bytecode.hex()
        assert transaction["input"] == f"0x{code}{part['explorer_arguments']}"
        assert part["constructor_arguments"] == f"0x{part['explorer_arguments']}"
        assert transaction["hash"] == part["transaction"]
        assert f"contract {part['contract']} " in sources[part["source"]]["content"]
    table = bytes.fromhex(contracts["table-0"]["constructor_arguments"][2:])
    assert decode(["int256[]"], table)[0] == court.payments(0)


def test_the_same_command_deploys_once_and_can_add_the_escrow(bench, tmp_path):
    words = ["deploy", bench.tables[0], "--unit", "0.01 ether"]
    first, second = bench.do(DEPLOYER, *words), bench.do(DEPLOYER, *words)
    assert first == second and bench.sent_by(DEPLOYER) == 3
    assert (tmp_path / first["record"]).parent.name == "deployments"
    third = bench.do(DEPLOYER, *words, "--escrow")
    assert third["address"] == first["address"] and third["escrow"]
    assert bench.sent_by(DEPLOYER) == 4

    kept = (tmp_path / first["record"]).read_text()
    clash = [*words, "--record", first["record"]]
    assert "other tables or settings" in bench.refusal(2, DEPLOYER, *clash, "--commit-period=2d")
    assert f"by {bench.address(DEPLOYER)}" in bench.refusal(2, PAYER, *clash)
    assert "not a record" in bench.refusal(2, DEPLOYER, *words, "--record", bench.tables[1])
    assert (tmp_path / first["record"]).read_text() == kept


def test_a_table_is_audited_as_rounded_and_refused_unless_forced(bench, tmp_path):
    # Sound as written, but at one wei a unit every payment rounds to 100.
    steps = [100 + 0.49 * (1 if k > 50 else -1) for k in range(1, 102)]
    words = ["deploy", write_table(tmp_path / "fine.json", steps), "--initial-effort", 3, "--unit"]
    bench.do(None, *words, "1gwei", "--dry-run", "--effort-rate", 10)
    outcome = bench.run(DEPLOYER, *words, 1, "--effort-rate", 10, "--json")
    assert outcome.status == 1 and "--force" in outcome.json["error"]
    assert "no-effort" in [finding["check"] for finding in outcome.json["findings"]]
    assert bench.sent_by(DEPLOYER) == 0
    forced = bench.do(DEPLOYER, *words, 1, "--force")
    assert "no-effort" in [finding["check"] for finding in forced["findings"]]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--unit", "200000ether"], "Lower --unit"),
        (["--commit-period", "366d"], "365 days"),
        (["--reveal-period", "0.5s"], "whole seconds"),
        (["--appeal-period", "soon"], "not a period"),
        (["--absence-penalty", "2000000ether"], "Set --absence-penalty"),
        (["--randomness", "0x" + "11" * 20], "no contract at"),
        (["--settings", ROOT / "deploy/sepolia.toml"], "not chain 11155111 (sepolia)"),
    ],
)
def test_a_bad_setting_is_refused_before_anything_is_sent(bench, flags, message):
    assert message in bench.refusal(2, DEPLOYER, *bench.deploy_words(*flags))
    assert bench.sent_by(DEPLOYER) == 0


def test_juries_must_grow_and_the_deployer_must_afford_every_contract(bench):
    words = ["deploy", *reversed(bench.tables), "--unit", UNIT]
    assert "a 3-seat table follows a 5-seat one" in bench.refusal(2, DEPLOYER, *words)
    # Enough for the tables, and not for the court.
    bench.anvil.rpc("anvil_setBalance", bench.address(DEPLOYER), hex(ETHER // 500))
    assert "holds 0.002 ether" in bench.refusal(3, DEPLOYER, *bench.deploy_words())
    assert bench.sent_by(DEPLOYER) == 0


def test_a_public_chain_needs_consent_and_its_record_is_never_overwritten(
    cli, tmp_path, monkeypatch
):
    with running_anvil("--chain-id", SEPOLIA) as anvil:
        bench = Bench(cli, anvil, tmp_path)
        words = bench.deploy_words("--settings", ROOT / "deploy/sepolia.toml", "--confirmations", 1)
        assert "pass --yes" in bench.refusal(2, DEPLOYER, *words)
        monkeypatch.setattr("sys.stdin", Terminal("n\ny\n"))
        assert "Declined" in bench.refusal(2, DEPLOYER, *words)
        assert bench.sent_by(DEPLOYER) == 0
        result = bench.do(DEPLOYER, *words)
        assert result["chain_id"] == SEPOLIA
        assert "only on a local chain" in bench.refusal(2, DEPLOYER, "keeper", "--skip-time")

        anvil.rpc("anvil_setCode", result["address"], "0x00")
        assert "give --record another file" in bench.refusal(3, DEPLOYER, *words, "--yes")
        assert json.loads(bench.record.read_text())["address"] == result["address"]


def test_a_deployment_undone_midway_by_a_reorganisation_is_completed(bench):
    sends = []

    def undo_the_first_table(call):
        sends.extend([call] * (call["method"] in SENDS))
        if len(sends) == 2 and call["method"] == "eth_getTransactionCount":
            sends.append(bench.anvil.reorganise(1))

    with faulty_proxy(bench.anvil.url, intercept=undo_the_first_table) as proxy:
        bench.url = proxy.url
        result = bench.deploy()
    assert None in sends and bench.sent_by(DEPLOYER) == len(CONTRACTS)
    assert Court(bench.anvil.node(), result["address"]).payments(0)[0] == -8 * UNIT


def test_an_audit_reads_the_tables_and_periods_that_are_really_there(bench):
    address = bench.deploy("--reveal-period", "90s")["address"]
    report = audit(bench, "--court", address, "--unit", UNIT)
    assert report["payments_wei"] == [str(units * UNIT) for units in (-8, 6, 6)]
    assert [table["jurors"] for table in report["tables"]] == [3, 5]
    assert report["court"]["reveal_period"] == 90
    assert "short-period" in [finding["check"] for finding in report["findings"]]
    of_file = bench.cli("audit", bench.tables[0], "--json").json
    assert report["equilibria"][-1]["accuracy"] == pytest.approx(
        of_file["equilibria"][-1]["accuracy"]
    )
    assert audit(bench, "--court", bench.record)["unit_wei"] == str(UNIT)


def test_an_audit_refuses_what_is_not_our_court(bench):
    result = bench.deploy("--escrow")
    node, address = bench.anvil.node(), result["address"]

    def refusal(court):
        return bench.refusal(2, None, "audit", "--court", court)

    assert "holds no contract" in refusal(bench.address(PAYER))
    assert "not a Triobol court" in refusal(result["escrow"])

    # Our own constructor, with one more byte after its arguments: the same code, made otherwise.
    court = Court(node, address)
    creation = interface("Court").creation_code(astuple(court.settings()), astuple(court.options()))
    twin = Sender(node).send(Transaction(bench.anvil.signers[PAYER], None, creation + b"\1"))
    assert node.code(twin.contract_address) == node.code(address)
    assert "created by other code" in refusal(twin.contract_address)

    stake = ["juror", "stake", "--court", twin.contract_address]
    assert "created by other code" in bench.refusal(2, PAYER, *stake)
    assert bench.do(PAYER, *stake, "--unverified")["in_pool"]

    code = bytearray(node.code(address))
    code[len(code) // 2] ^= 1
    bench.anvil.rpc("anvil_setCode", address, "0x" + code.hex())
    assert "not a Triobol court" in refusal(address)


def test_a_node_without_old_state_still_serves_and_says_what_it_cannot_show(bench):
    result = bench.deploy()
    bench.do(PAYER, "dispute", "create")
    head = bench.anvil.rpc("eth_blockNumber")

    def pruned(call):
        is_old = call["method"] == "eth_getCode" and call["params"][1] != head
        return is_old and error("missing trie node")

    with faulty_proxy(bench.anvil.url, intercept=pruned) as proxy:
        bench.url = proxy.url
        court = ["--court", result["address"]]
        hint = ["--first-block", result["contracts"]["court"]["block"]]
        blind, told = (bench.run(None, "dispute", "show", 0, *court, *more) for more in ([], hint))
        assert "whole chain" in blind.err and not told.err
        assert blind.out == told.out and "Fee 0.18 ether" in told.out
        blind, told = (audit(bench, *court, *more)["findings"] for more in ([], hint))
        assert len(blind) == len(told) + 1


def test_the_block_of_a_creation_is_found_at_any_distance(anvil):
    node = anvil.node()
    creation = Transaction(anvil.signers[0], None, interface("PaymentTable").creation_code([1]))
    receipts = Sender(node).send_all([replace(creation, gas=200_000)] * 3)
    for _ in range(6):
        for receipt in receipts:
            assert find_creation_block(node, receipt.contract_address) == receipt.block_number
        node.mine()


def test_a_flag_overrides_the_settings_file_which_overrides_the_default(bench):
    words = ["deploy", bench.tables[0], "--unit", UNIT, "--dry-run", "--commit-period", 77]
    plan = bench.do(None, *words, "--settings", ROOT / "deploy/local.toml")["plan"]
    assert (plan["commit_period"], plan["reveal_period"], plan["seed_delay"]) == (77, HOUR, 1)
    assert bench.do(None, *words)["plan"]["reveal_period"] == 24 * HOUR
