"""Each failure and each revert, as a sentence and an exit status."""

import socket

import pytest
from eth_abi import encode
from eth_utils import function_signature_to_4byte_selector as selector

from tests.support.anvil import write_keystore
from tests.support.courts import ETHER, HOUR, PAYEE, PAYER
from tests.support.proxy import API_KEY, faulty_proxy, serving
from triobol.court.builds import load_artifact
from triobol.court.revert_messages import MESSAGES
from triobol.court.reverts import CONTRACTS, explain

KEY = ("--private-key", "01" * 32)
SOMEONE = "0x" + "77" * 20
ERRORS = {
    entry["name"]: entry["inputs"]
    for contract in CONTRACTS
    for entry in load_artifact(contract).abi
    if entry["type"] == "error"
}


def test_deploy_asks_for_a_key_before_it_audits(bench):
    [line] = bench.run(None, *bench.deploy_words()).err.splitlines()
    assert "Name the account" in line


def test_each_common_failure_gets_one_line_and_its_exit_status(bench, tmp_path):
    escrow = bench.deploy("--escrow")["escrow"]
    keystore = write_keystore(tmp_path / "key.json", bench.anvil.keys[PAYER])
    (tmp_path / "password").write_text("hunter2")
    locked = ["--keystore", keystore, "--password-file", tmp_path / "password"]
    pauper = ["--private-key", "01" * 32]
    with socket.socket() as unused, faulty_proxy(bench.anvil.url) as proxy:
        unused.bind(("127.0.0.1", 0))
        nowhere = f"http://127.0.0.1:{unused.getsockname()[1]}/v3/{API_KEY}"
        for words in (["juror", "stake"], ["dispute", "create"], ["keeper", "--once"]):
            failures = [
                (nowhere, PAYER, [], 3, "No node answers"),
                (proxy.url, PAYER, ["--chain", "sepolia"], 2, "serves chain 31337"),
                (proxy.url, None, locked, 2, "Wrong password"),
                (proxy.url, None, [], 2, "Name the account"),
                (proxy.url, PAYER, ["--court", bench.address(PAYEE)], 2, "holds no contract"),
                (proxy.url, PAYER, ["--court", escrow], 2, "not a Triobol court"),
                (proxy.url, PAYER, ["--court", bench.anvil.keys[PAYER]], 2, "not an address"),
                (proxy.url, PAYER, ["--court", keystore], 2, "not a record"),
                (proxy.url, None, pauper, 3, "Fund the account"),
            ]
            if words[0] == "keeper":
                bench.do(PAYER, "dispute", "create")
                bench.anvil.rpc("evm_increaseTime", 2 * HOUR)
            for bench.url, who, flags, status, message in failures:
                outcome = bench.run(who, *words, *flags)
                assert (outcome.status, outcome.out) == (status, ""), outcome.err
                [line] = outcome.err.splitlines()
                assert message in line
                secrets = (API_KEY, "hunter2", "01" * 32, bench.anvil.keys[PAYER][2:])
                assert not any(secret in line for secret in secrets)


def revert(signature, *values):
    kinds = signature[signature.index("(") + 1 : -1]
    return selector(signature) + encode(kinds.split(",") if kinds else [], values)


@pytest.mark.parametrize("name", ERRORS)
def test_every_error_of_the_contracts_has_a_plain_message(name):
    kinds = [field["type"] for field in ERRORS[name]]
    samples = [{"address": "0x" + "77" * 20, "bytes": b""}.get(kind, 1) for kind in kinds]
    message = explain(revert(f"{name}({','.join(kinds)})", *samples))
    assert name in MESSAGES and name not in message and message.endswith(".")


def test_a_revert_is_explained_with_its_values_and_its_cause():
    assert explain(revert("FeeTooLow(uint256,uint256)", ETHER // 10, ETHER)) == (
        "the fee is 1 ether, and only 0.1 ether was offered."
    )
    assert "its coin-toss phase, not its appeal" in explain(revert("WrongPhase(uint8,uint8)", 6, 7))
    nested = revert("RulingRejected(address,bytes)", bytes(20), revert("Error(string)", "paused"))
    assert explain(nested).endswith("refused the ruling: the contract says 'paused'.")
    assert explain(nested[:40]).startswith("the contract reverted with 0x")


@pytest.mark.parametrize(
    "words",
    [
        ("juror", "stake", "--private-key", "12"),
        ("juror", "status", "--keystore", "absent.json"),
        ("juror", "commit", 0, 33, *KEY),
        ("juror", "commit", 0, " ", *KEY),
        ("juror", "commit", 0, 1, "--ipfs-gateway", "ftp://127.0.0.1", *KEY),
        ("juror", "watch"),
        ("keeper", "--drand-relay", "relay", *KEY),
        ("dispute", "create", "--deal", 0, *KEY),
        ("dispute", "create", "--deal", 0, "--escrow", SOMEONE, "--refundee", SOMEONE, *KEY),
        ("dispute", "create", "--deal", 0, "--escrow", SOMEONE, "--choices", 3, *KEY),
        ("escrow", "show", 0),
        ("escrow", "open", SOMEONE, 1, "--escrow", SOMEONE, "--description", "x", *KEY),
        ("escrow", "evidence", 0, "a\nb", "--escrow", SOMEONE, *KEY),
        ("escrow", "evidence", 0, "--escrow", SOMEONE, *KEY),
    ],
    ids=lambda words: " ".join(map(str, words[:2])),
)
def test_bad_local_input_is_refused_before_any_node_is_asked(cli, words):
    asked = []
    with serving(asked.append) as url:
        assert cli(*words, "--court", SOMEONE, "--rpc-url", url).status == 2
    assert asked == []
