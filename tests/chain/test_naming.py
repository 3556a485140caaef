"""A Python caller names a chain and an account with plain values."""

import signal
import socket
import subprocess
import sys
from urllib.parse import urlsplit

import pytest
from eth_account import Account
from web3 import EthereumTesterProvider, HTTPProvider, IPCProvider, Web3
from web3.providers import BaseProvider

from tests.support.anvil import PASSWORD, running_anvil, write_keystore
from triobol.api.connection import Keystore, anvil_chain, connect, eth_tester_chain
from triobol.chain.anvil import find_anvil
from triobol.chain.logs.reading import read_logs
from triobol.chain.reverts import RevertError
from triobol.chain.transactions.transaction import Transaction
from triobol.court.abi import interface
from triobol.errors import ChainError, InputError

PAYEE = "0x" + "77" * 20
FIRST_KEY = (1).to_bytes(32)  # That of eth-tester's first account.
LOGGER = bytes.fromhex("6007 80 6009 5f395ff3 5f355f5fa10000")

needs_anvil = pytest.mark.skipif(find_anvil() is None, reason="anvil is not installed")


class WithoutBatches(BaseProvider):
    def __init__(self, url):
        super().__init__()
        self.make_request = HTTPProvider(url).make_request


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    path = tmp_path_factory.mktemp("ipc") / "s"
    with running_anvil("--ipc", path) as anvil:
        yield anvil.url, path


@pytest.fixture(params=["ours", "stock", "http", "ipc", "custom"])
def web3(request):
    if request.param in ("ours", "stock"):
        return eth_tester_chain() if request.param == "ours" else Web3(EthereumTesterProvider())
    url, path = request.getfixturevalue("served")
    providers = {"http": HTTPProvider, "ipc": lambda _: IPCProvider(path), "custom": WithoutBatches}
    return Web3(providers[request.param](url))


def test_any_web3_sends_reads_and_explains_reverts_and_is_left_as_it_was(web3):
    before = web3.provider, web3.middleware_onion.middleware, web3.eth.default_account
    paid_before = web3.eth.get_balance(PAYEE)
    chain = connect(web3, chain_id=web3.eth.chain_id)
    signer, send = chain.signer(web3.eth.accounts[0]), chain.sender.send
    logger = send(Transaction(signer, None, LOGGER)).contract_address
    batch = [Transaction(signer, logger, word.to_bytes(32)) for word in (1, 2)]
    last = chain.sender.send_all([*batch, Transaction(signer, PAYEE, value=5)])[-1]
    assert [int.from_bytes(log.topics[0]) for log in read_logs(chain.node, logger)] == [1, 2]
    assert web3.eth.get_balance(PAYEE) == paid_before + 5
    assert web3.eth.get_transaction_receipt(last.transaction_hash).gasUsed == 21_000
    with pytest.raises(RevertError) as refusal:
        send(Transaction(signer, None, interface("PaymentTable").creation_code([])))
    assert refusal.value.name is not None
    assert before == (web3.provider, web3.middleware_onion.middleware, web3.eth.default_account)


def test_a_stock_tester_skips_to_the_very_second_asked_for():
    web3 = Web3(EthereumTesterProvider())
    later = web3.eth.get_block("latest").timestamp + 1000
    assert connect(web3).node.wait_for_time(later).timestamp == later
    assert web3.eth.get_block("latest").timestamp == later


def test_every_form_of_an_account_has_one_address_and_one_secret(tmp_path):
    chain, local = connect(eth_tester_chain()), Account.from_key(FIRST_KEY)
    keystore = Keystore(write_keystore(tmp_path / "key.json", FIRST_KEY), PASSWORD)
    forms = [FIRST_KEY, FIRST_KEY.hex(), f"0x{FIRST_KEY.hex()}\n", local, keystore, local.address]
    assert {chain.address(form) for form in forms} == {local.address}
    assert len({chain.signer(form).secret("a vote") for form in forms}) == 1
    assert PASSWORD not in repr(keystore)


@pytest.mark.parametrize("account", ["ab" * 31, b"\xab" * 31, 0xABAB, None])
def test_a_malformed_account_is_refused_without_being_quoted(account):
    with pytest.raises(InputError) as refusal:
        connect(eth_tester_chain()).signer(account)
    assert "abab" not in str(refusal.value).lower()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"chain": 8545}, "chain must be a URL"),
        ({"chain_id": "sepolia"}, r"serves chain 31337 \(anvil\), not chain 11155111"),
        ({"confirmations": 0}, "confirmations must be from 1"),
        ({"timeout": -1}, "timeout must be above 0"),
        ({"gas_price": 1.5}, "gas_price must be whole wei"),
        ({"notify": True}, "notify must be a function"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        connect(**{"chain": eth_tester_chain()} | options)


def test_a_connection_keeps_its_options():
    chain = connect(eth_tester_chain(), gas_price="2gwei")
    assert connect(chain).sender.policy.max_fee == 2 * 10**9
    with pytest.raises(InputError, match="keeps its options"):
        connect(chain, confirmations=3)


def test_a_missing_ipc_socket_is_a_plain_error(tmp_path):
    with pytest.raises(ChainError, match="No node answers at the IPC socket"):
        connect(Web3(IPCProvider(tmp_path / "s")))


@needs_anvil
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_anvil_stops_with_the_program_that_started_it(stop):
    program = (
        "import signal, time\n"
        "from triobol.chain.anvil import running_anvil\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "with running_anvil() as anvil:\n"
        "    print(anvil.url, flush=True)\n"
        "    time.sleep(60)\n"
    )
    with subprocess.Popen([sys.executable, "-c", program], stdout=subprocess.PIPE) as starter:
        address = "127.0.0.1", urlsplit(starter.stdout.readline().decode().strip()).port
        socket.create_connection(address).close()
        starter.send_signal(stop)
    with pytest.raises(ConnectionRefusedError):
        socket.create_connection(address)


@needs_anvil
def test_anvil_says_why_it_did_not_start():
    with pytest.raises(ChainError, match=r"did not start.*--no-such-flag"):
        anvil_chain("--no-such-flag").__enter__()


def test_a_missing_anvil_says_how_to_get_it(monkeypatch):
    monkeypatch.setattr("triobol.chain.anvil.find_anvil", lambda: None)
    with pytest.raises(InputError, match="Install Foundry"):
        anvil_chain().__enter__()
