"""Signatures agree with eth-account's, and keys are found where Foundry users keep them."""

import io
import json
from argparse import ArgumentTypeError

import pytest
from eth_account import Account
from eth_account.messages import encode_defunct
from eth_keyfile import create_keyfile_json
from eth_keys.datatypes import PrivateKey
from hypothesis import given
from hypothesis import strategies as st

from tests.support.anvil import PASSWORD, write_keystore
from triobol.chain.signing import Envelope, KeySigner, UnlockedSigner
from triobol.chain.transactions.fees import Fees
from triobol.cli.flags import chain as chain_flags
from triobol.cli.main import Parser
from triobol.errors import InputError

KEY = bytes(range(1, 33))
ADDRESS = Account.from_key(KEY).address
words = st.integers(0, 2**64 - 1)


def signer_from(*flags, node=None):
    parser = Parser()
    chain_flags.add_signer_arguments(parser)
    return chain_flags.signer_from(parser.parse_args(map(str, flags)), node)


@given(
    st.integers(1, 2**32), words, st.sampled_from([None, ADDRESS]), words, st.binary(), words,
    words, st.none() | words,
)  # fmt: skip
def test_transactions_are_signed_as_eth_account_signs_them(
    chain_id, nonce, to, value, data, gas, limit, tip
):
    fields = {"chainId": chain_id, "nonce": nonce, "value": value, "data": data, "gas": gas}
    fields |= {"to": to} if to else {}
    modern = {"maxFeePerGas": limit, "maxPriorityFeePerGas": tip}
    fields |= {"gasPrice": limit} if tip is None else modern
    envelope = Envelope(chain_id, nonce, to, value, data, gas, Fees(limit, tip))
    expected = Account.sign_transaction(fields, KEY).raw_transaction
    assert KeySigner(KEY).sign_transaction(envelope) == expected


def test_texts_are_signed_as_eth_account_signs_them():
    expected = Account.sign_message(encode_defunct(text="τριώβολον"), KEY).signature
    assert KeySigner(KEY).sign_text("τριώβολον") == expected


def test_a_secret_depends_on_the_key_and_the_purpose_but_not_on_who_holds_the_key(anvil):
    first, second = anvil.signers[:2]
    assert UnlockedSigner(anvil.node(), first.address).secret("a") == first.secret("a")
    assert len({first.secret("a"), first.secret("b"), second.secret("a")}) == 3
    assert signer_from("--unlocked", node=anvil.node()).address == first.address


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("ending", ["", "\n", "\r\n", " \t\n\n", "\nfor a second account\n"])
def test_a_password_file_works_however_it_was_saved(tmp_path, encoding, ending):
    keystore = write_keystore(tmp_path / "key.json", KEY)
    (tmp_path / "password").write_bytes((PASSWORD + ending).encode(encoding))
    signer = signer_from("--keystore", keystore, "--password-file", tmp_path / "password")
    assert signer.address == ADDRESS


@pytest.mark.parametrize("password", ["ends in a space ", "two\nlines"])
def test_a_password_is_read_as_geth_or_foundry_would_and_a_short_key_is_padded(tmp_path, password):
    key = KEY[:31]
    with pytest.MonkeyPatch.context() as patch:  # It would refuse to store a key of 31 bytes.
        patch.setattr("eth_keyfile.keyfile.keys.PrivateKey", lambda _: PrivateKey(b"\0" + key))
        stored = create_keyfile_json(key, password.encode(), kdf="scrypt", iterations=2)
    (tmp_path / "key").write_text(json.dumps(stored))
    (tmp_path / "password").write_text(password + "\n")
    signer = signer_from("--keystore", tmp_path / "key", "--password-file", tmp_path / "password")
    assert signer.address == Account.from_key(b"\0" + key).address


def test_accounts_are_found_by_name_and_by_variable_and_a_flag_wins(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    keystore = write_keystore(tmp_path / ".foundry" / "keystores" / "alice", KEY)
    (tmp_path / "password").write_text(PASSWORD)
    monkeypatch.setenv("ETH_PASSWORD", str(tmp_path / "password"))
    assert signer_from("--account", "alice").address == ADDRESS
    monkeypatch.setenv("ETH_KEYSTORE", str(keystore))
    assert signer_from().address == ADDRESS
    assert signer_from("--private-key", "22" * 32).address == Account.from_key("22" * 32).address
    monkeypatch.setenv("ETH_PRIVATE_KEY", "22" * 32)
    with pytest.raises(InputError, match="ETH_PRIVATE_KEY and ETH_KEYSTORE each name"):
        signer_from()


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ([], "Name the account"),
        (["--private-key", KEY.hex()[:-1]], "64 hexadecimal digits"),
        (["--private-key", ""], "64 hexadecimal digits"),
        (["--private-key", "00" * 32], "not valid"),
        (["--private-key", KEY.hex(), "--from", "0x" + "11" * 20], f"is that of {ADDRESS}"),
        (["--unlocked", "--from", KEY.hex()], "not an address"),
        (["--keystore", KEY.hex()], "a key, not the name of a keystore"),
        (["--keystore", "missing.json"], "Cannot read the keystore missing.json"),
        (["--keystore", "password"], "not a JSON keystore"),
        (["--keystore", "damaged.json", "--password-file", "password"], "not a JSON keystore"),
        (["--keystore", "key.json"], "--password-file"),
        (["--keystore", "key.json", "--password-file", "key.json"], "Wrong password"),
        (["--keystore", "key.json", "--password-file", PASSWORD], "not the password itself"),
    ],
)
def test_a_bad_key_gets_a_message_that_quotes_no_secret(tmp_path, monkeypatch, flags, message):
    monkeypatch.chdir(tmp_path)
    write_keystore(tmp_path / "key.json", KEY)
    (tmp_path / "damaged.json").write_text(json.dumps({"version": 3, "crypto": {}}))
    (tmp_path / "password").write_text(PASSWORD)
    with pytest.raises(InputError, match=message) as raised:
        signer_from(*flags)
    assert KEY.hex()[:32] not in str(raised.value) and PASSWORD not in str(raised.value)


def test_a_password_is_asked_for_on_a_terminal(tmp_path, monkeypatch):
    terminal = io.StringIO()
    terminal.isatty = lambda: True
    monkeypatch.setattr("sys.stdin", terminal)
    monkeypatch.setattr("getpass.getpass", lambda prompt: PASSWORD)
    assert signer_from("--keystore", write_keystore(tmp_path / "key", KEY)).address == ADDRESS


def test_an_address_in_mixed_case_must_pass_its_checksum():
    assert chain_flags.address(ADDRESS.lower()) == ADDRESS
    with pytest.raises(ArgumentTypeError, match="checksum"):
        chain_flags.address("0x" + ADDRESS[2:].swapcase())
