"""`deploy_court`: what the command does, for a Python caller."""

import json

import pytest
from web3 import EthereumTesterProvider, HTTPProvider, Web3

import triobol
from tests.support.anvil import ROOT, running_anvil
from tests.support.courts import DEPLOYER, FIRST_TABLE, UNIT
from triobol import InputError, Table, TriobolWarning
from triobol.api.connection import connect
from triobol.court.builds import load_artifact

pytestmark = pytest.mark.filterwarnings("ignore:Audit of")

TABLE = Table(FIRST_TABLE)
SEPOLIA = 11155111


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_api_quotes_and_deploys_what_the_command_does(bench):
    settings = ROOT / "deploy/local.toml"
    words = ["deploy", *bench.tables, "--unit", "0.01ether", "--settings", settings, "--escrow"]
    words += ["--commit-period", "90m", "--informed", 0.9, "--record", bench.record]
    asked = {"unit": UNIT, "settings": settings, "escrow": True, "commit_period": 5400}
    asked |= {"informed_share": 0.9, "record": bench.record}
    quoted = triobol.deploy_court(bench.tables, bench.url, dry_run=True, **asked)
    assert quoted.document() == bench.do(None, *words, "--dry-run")
    assert quoted.address is None and not bench.record.exists()

    before = bench.anvil.rpc("evm_snapshot")
    printed = bench.do(DEPLOYER, *words)
    bench.anvil.rpc("evm_revert", before)
    bench.record.unlink()
    web3 = Web3(HTTPProvider(bench.url))
    deployed = triobol.deploy_court(bench.tables, web3, bench.anvil.keys[DEPLOYER], **asked)
    document = deployed.document()
    for part in (*document["contracts"].values(), *printed["contracts"].values()):
        del part["transaction"]  # Its hash covers the fee, which the first run moved.
    assert document == printed
    assert bench.sent_by(DEPLOYER) == len(printed["contracts"])


def test_a_court_is_deployed_on_a_plain_eth_tester_and_only_once(tmp_path):
    web3 = Web3(EthereumTesterProvider())
    account = web3.eth.accounts[1]
    asked = {"unit": "0.01ether", "absence_penalty": "12.5units", "on_audit": lambda part: None}
    deployed = triobol.deploy_court(TABLE, web3, account, **asked)
    court = web3.eth.contract(deployed.address, abi=load_artifact("Court").abi).functions
    assert court.payments(0).call() == [units * UNIT for units in FIRST_TABLE]
    assert court.minimumStake().call() == (8 * 10 + 125) * UNIT // 10
    assert json.loads((tmp_path / deployed.record_path).read_text())["address"] == deployed.address

    again = triobol.deploy_court(TABLE, web3, account, **asked)
    assert (again.address, again.quote.cost) == (deployed.address, 0)
    assert web3.eth.get_transaction_count(account) == 3


def test_nothing_is_spent_on_a_public_chain_without_a_yes(tmp_path):
    with running_anvil("--chain-id", SEPOLIA) as anvil:
        web3, quotes = Web3(HTTPProvider(anvil.url)), []

        def deploy(**more):
            return triobol.deploy_court(TABLE, web3, anvil.keys[0], unit=UNIT, record=False, **more)

        for more, refusal in (
            ({}, "confirm=True"),
            ({"confirm": lambda quote: False}, "Declined"),
            ({"confirm": lambda quote: "n"}, "True or False"),
        ):
            with pytest.raises(InputError, match=refusal):
                deploy(**more)
        assert web3.eth.block_number == 0
        deployed = deploy(confirm=lambda quote: quotes.append(quote) is None)
        assert [(each.chain_id, each.deployer) for each in quotes] == [
            (SEPOLIA, anvil.signers[0].address)
        ]
        assert web3.eth.get_code(deployed.address)
    assert deployed.record_path is None and list(tmp_path.iterdir()) == []


def test_an_audits_error_stops_the_deployment_and_is_heard_even_if_forced(bench):
    flat, key = Table([1, 1, 1]), bench.anvil.keys[DEPLOYER]
    with pytest.raises(triobol.FailedAuditError) as refusal:
        triobol.deploy_court(flat, bench.url, key, unit=UNIT)
    assert "no-effort" in [each.check for each in refusal.value.findings]
    assert bench.sent_by(DEPLOYER) == 0
    with pytest.warns(TriobolWarning, match="3-seat table: no-effort"):
        triobol.deploy_court(flat, bench.url, key, unit=UNIT, force=True)


def test_neither_the_record_nor_the_explorers_file_replaces_a_table(bench, tmp_path):
    path = bench.tables[0].rename(tmp_path / "court.solc-input.json")
    kept = path.read_text()
    for record in (path, "court.json"):
        with pytest.raises(InputError, match="is an input"):
            triobol.deploy_court(path, bench.url, bench.anvil.keys[0], unit=UNIT, record=record)
    assert path.read_text() == kept and bench.sent_by(0) == 0


@pytest.mark.parametrize(
    ("in_connection", "in_file", "given", "blocks"),
    [(1, 3, None, 3), (4, 3, None, 4), (4, 3, 2, 2)],
)
def test_a_settings_file_never_shortens_a_connections_wait(
    bench, tmp_path, monkeypatch, in_connection, in_file, given, blocks
):
    waits = []
    monkeypatch.setattr(
        "triobol.api.deploy.deploy",
        lambda _, sender, *__: waits.append(sender.policy.confirmations),
    )
    (tmp_path / "court.toml").write_text(f"confirmations = {in_file}\nunit = 1")
    chain = connect(bench.url, confirmations=in_connection)
    triobol.deploy_court(TABLE, chain, settings="court.toml", confirmations=given, dry_run=True)
    assert waits == [blocks]


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        ({"tables": []}, "1 to 8 tables"),
        ({"tables": [-8, 6, 6]}, r"Table\(payments\)"),
        ({"unit": None}, "--unit 0.01ether"),
        ({"unit": 0.01}, "unit must be whole wei"),
        ({"absence_penalty": 0}, "absence_penalty must be at least 1 wei"),
        ({"absence_penalty": "0units"}, "absence_penalty must be above 0"),
        ({"absence_penalty": "12.5"}, "Write 12.5units or 12.5ether"),
        ({"commit_period": True}, "commit_period: 'True' is not a period"),
        ({"reveal_period": 0}, "reveal_period must be whole seconds"),
        ({"seed_delay": 257}, "seed_delay must be from 1 to 256"),
        ({"randomness": "0x12"}, "randomness: '0x12' is not an address"),
        ({"randomness": "dice"}, "blockhash, drand or a contract's address, not 'dice'"),
        ({"drand_delay": "2d"}, "drand_delay must be whole seconds, from 1 to 1 day"),
        ({"beneficiary": "0x" + "00" * 20}, "cannot be the zero address"),
        ({"beneficiary": "me"}, "beneficiary: 'me' is not an address"),
        ({"refusal_pay": -1}, "refusal_pay must"),
        ({"keeper_pay": "0.5"}, "Write 0.5units or 0.5ether"),
        ({"keeper_pay": 2**80}, "--keeper-pay is"),
        ({"choices": 33}, "choices must be from 2 to 32, not 33"),
        ({"prior": 1.2}, "1.2"),
        ({"prior": (0.5, 0.3, 0.3)}, "add up to 1, not 1.1"),
        ({"prior": 0.8, "choices": 3}, "0.8"),
        ({"tables": Table.from_entries([FIRST_TABLE] * 3), "choices": 4}, "3 choices"),
        ({"tables": [Table.from_entries([[1] * n] * 32) for n in (1, 2)]}, "at most 48 tables"),
        ({"tables": [TABLE, Table.from_entries([[1] * 5] * 3)]}, "Every hearing has the same"),
        ({"force": "no"}, "force must be True or False"),
        ({"confirm": "no"}, "confirm must be True or False"),
        ({"target": 80}, "target must be"),
        ({"record": 3}, "record must be a file's path"),
        ({"account": "0x12"}, "account must be a private key"),
        ({"account": triobol.Keystore("absent.json", "")}, "Cannot read the keystore"),
        ({"account": None}, "dry_run=True"),
    ],
    ids=str,
)
def test_a_wrong_argument_is_named_before_the_chain_is_looked_at(wrong, message):
    asked = {"tables": TABLE, "chain": None, "account": "0x" + "11" * 20, "unit": UNIT}
    with pytest.raises(InputError, match=message):
        triobol.deploy_court(**asked | wrong)
