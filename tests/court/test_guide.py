"""The guide's commands work, and print what it shows."""

import json
import re
import shutil
import subprocess

import pytest

from tests.support.anvil import PASSWORD, ROOT, running_anvil, write_keystore
from tests.support.courts import ETHER, UNIT
from tests.support.hardhat import running_hardhat

GUIDE = (ROOT / "docs/tutorials/first-dispute.md").read_text(encoding="utf-8")
BLOCKS = re.findall(r"^```(sh|text)\n(.*?)^```", GUIDE, re.DOTALL | re.MULTILINE)
# The shell expands each command, and this process runs it, which spares a start-up every time.
RECORDER = """triobol() { printf '%s\\t' "$BLOCK" "$ETH_RPC_URL" "$TRIOBOL_COURT" "$@"; echo; }"""


@pytest.fixture
def anvil(request, tmp_path_factory):
    """Or Hardhat's node in its place."""
    folder = tmp_path_factory.mktemp("node")
    with running_hardhat(folder) if request.param == "hardhat" else running_anvil() as started:
        yield started


def commands(anvil, accounts):
    script = [RECORDER]
    script += [f"BLOCK={n}\n{text}" for n, (kind, text) in enumerate(BLOCKS) if kind == "sh"]
    text = "\n".join(script).replace("http://127.0.0.1:8545", anvil.url)
    text = re.sub(r"--private-key=(\w+)", lambda match: accounts(match[1]), text)
    shell = subprocess.run(["bash", "-ec", text], capture_output=True, text=True, check=True)
    return [line.split("\t")[:-1] for line in shell.stdout.splitlines()]


def steady(text):
    """The lines, without what differs between runs: times, and a solver's last digits."""
    text = re.sub(r"[\d-]+ [\d:]+ UTC \(in [^)]+\)|─+|\.\.\.", "", text)
    return {" ".join(re.sub(r"(\.\d{6})\d+", r"\1", line).split()) for line in text.splitlines()}


@pytest.mark.skipif(not shutil.which("bash"), reason="the guide is written for bash")
@pytest.mark.parametrize(
    ("anvil", "with_keystores"),
    [("anvil", False), ("hardhat", True)],
    ids=["anvil and keys", "hardhat and keystores"],
    indirect=["anvil"],
)
def test_the_guide(cli, anvil, tmp_path, monkeypatch, with_keystores):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "password").write_text(PASSWORD)
    monkeypatch.setenv("ETH_PASSWORD", "password")

    def account(key):
        if not with_keystores:
            return f"--private-key={key}"
        return f"--keystore={write_keystore(tmp_path / f'key-{anvil.keys.index(key)}', key).name}"

    printed = [""] * len(BLOCKS)
    for block, url, court, *words in commands(anvil, account):
        assert url == anvil.url
        monkeypatch.setenv("ETH_RPC_URL", url)
        monkeypatch.setenv("TRIOBOL_COURT", court)
        outcome = cli(*words)
        if words[0] == "audit":  # As the guide says, its small juries end up tossing coins.
            assert outcome.status == 1 and "coin-toss" in outcome.out
        else:
            assert outcome.status == 0, (words, outcome.err)
        assert not any(key[2:] in outcome.out + outcome.err for key in anvil.keys)
        printed[int(block)] += outcome.out
    for (kind, shown), output in zip(BLOCKS[1:], printed, strict=False):
        assert kind == "sh" or steady(shown) <= steady(output)

    record = json.loads((tmp_path / "court.json").read_text())
    assert anvil.node().balances([record["address"], record["escrow"]]) == [0, 0]
    first, appeal = (
        [payment * UNIT for payment in json.loads((tmp_path / name).read_text())["payments"]]
        for name in ("first.json", "appeal.json")
    )
    # The votes were 1, 1, 2 and then 1, 2, 2, 2, 2.
    before, after = [first[1], first[1], first[0], 0, 0], [appeal[0], *[appeal[3]] * 4]
    jurors = [one + two for one, two in zip(before, after, strict=True)]
    # The first jury loses more than it earns, and that goes to the deployer, not to the payer.
    expected = [-sum(before), -2 * ETHER, 2 * ETHER - sum(after), *jurors]
    assert gains(anvil)[:8] == pytest.approx(expected, abs=1000)


def gains(anvil):
    """What each account has gained since the first block, leaving out what it paid for gas."""
    gas = dict.fromkeys((signer.address.lower() for signer in anvil.signers), 0)
    for sent in anvil.transactions():
        gas[sent["from"]] += int(sent["gasUsed"], 16) * int(sent["gasPrice"], 16)
    return [
        int(anvil.rpc("eth_getBalance", address, "latest"), 16) - 10_000 * ETHER + paid
        for address, paid in gas.items()
    ]
