import subprocess
import sys

import pytest

from triobol.cli.main import COMMANDS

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
