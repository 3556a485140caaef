import subprocess
import sys

import pytest

from triobol.cli.main import COMMANDS
from triobol.cli.redaction import redact

ANALYSIS = ("design", "table", "audit", "simulate", "sweep", "reproduce", "calibrate", "backtest")


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_has_help_and_takes_json(cli, command):
    outcome = cli(command, "--help")
    assert outcome.status == 0
    assert "--json" in outcome.out


@pytest.mark.parametrize("command", COMMANDS)
def test_a_bad_argument_exits_2_with_one_message(cli, command):
    outcome = cli(command, "--no-such-flag", "--json")
    assert outcome.status == 2
    assert outcome.err == f"triobol: {outcome.json['error']}\n"


def test_a_mistyped_command_gets_a_suggestion(cli):
    outcome = cli("audti")
    assert outcome.status == 2
    assert "Did you mean 'audit'?" in outcome.err


@pytest.mark.parametrize(
    "words",
    [
        ["demo", "--privat-key", "0x" + "5e" * 32],
        ["demo", "0x" + "5e" * 32],
        ["demo", "--password=5e5e5e"],
        ["--rpc-url", "http://127.0.0.1/5e5e5e", "keeper"],
    ],
)
def test_a_misplaced_secret_is_not_echoed(cli, words):
    outcome = cli(*words)
    assert outcome.status == 2
    assert "5e5e5e" not in outcome.out + outcome.err


KEY = "0x4c0883a69102937d6231471b5dbb6204fe5129617082792ae468d01a3f362318"
SECRETS = {
    KEY: "4c0883a6",
    KEY[2:].upper(): "4c0883a6",
    "http://127.0.0.1:9/v3/SECRET": "secret",
    "127.0.0.1:9/v3/SECRET": "secret",
    "http://127.0.0.1:9?key=SECRET": "secret",
    "http://me:SECRET-and-so-long-that-it-is-cut-short@127.0.0.1:9": "secret",
    "http://127.0.0.1:9/v3/SECRET0123456789abcdef0123456789abcdef": "secret",
}


@pytest.mark.parametrize("secret", SECRETS)
@pytest.mark.parametrize(
    "command",
    [
        "juror stake {}",
        "dispute list --court {}",
        "dispute list --chain={}",
        "deploy {} --unit 1ether",
        "deploy a.json --commit-period {}",
        "audit {}",
    ],
)
def test_a_secret_is_hidden_however_an_error_quotes_it(cli, command, secret):
    outcome = cli(*command.format(secret).split(), "--json")
    assert outcome.status == 2
    assert SECRETS[secret] not in (outcome.out + outcome.err).lower()


def test_a_secret_in_the_wrong_variable_is_hidden(cli, monkeypatch):
    monkeypatch.setenv("TRIOBOL_COURT", "http://127.0.0.1:9/v3/SECRET")
    assert "'<hidden>' is not an address" in cli("dispute", "list").err


def test_hashes_addresses_paths_and_the_nodes_name_stay_visible():
    address, path = "0x" + "7a" * 20, "results.v2/table1234.json"
    message = f"0x{'3c' * 32} from {address}, {path}: no node at http://127.0.0.1:9. Try 1:2:0.5/3."
    assert redact(message, [*SECRETS, address, path, "http://127.0.0.1:9/"]) == message


def test_analysis_never_loads_web3():
    program = f"""
import contextlib, sys
import triobol
from triobol.cli.main import main
for command in {ANALYSIS}:
    with contextlib.suppress(SystemExit):
        main([command, "--help"])
sys.exit(", ".join({{"web3", "eth", "eth_account"}} & set(sys.modules)) or 0)
"""
    result = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert (result.returncode, result.stderr) == (0, "")
