"""Deploying on chains unlike anvil: old ones, small ones and rollups."""

import json

import pytest

from tests.support import clients
from tests.support.anvil import ROOT, running_anvil
from tests.support.courts import DEPLOYER, UNIT, Bench
from tests.support.providers import hosted
from tests.support.proxy import API_KEY, faulty_proxy


@pytest.mark.parametrize(
    ("chain", "flags", "message"),
    [
        (["--hardfork", "shanghai"], [], "Cancun"),
        (["--hardfork", "cancun"], ["--randomness", "drand"], "BLS precompiles"),
        (["--gas-limit", 3_000_000], [], "can use 3,000,000"),
    ],
)
def test_a_chain_that_lacks_what_the_court_needs_gets_nothing(cli, tmp_path, chain, flags, message):
    with running_anvil(*chain) as anvil:
        bench = Bench(cli, anvil, tmp_path)
        assert message in bench.refusal(2, DEPLOYER, *bench.deploy_words(*flags))
        assert bench.sent_by(DEPLOYER) == 0 and not bench.record.exists()


def test_block_hashes_need_no_precompiles(cli, tmp_path):
    with running_anvil("--hardfork", "cancun") as anvil:
        assert Bench(cli, anvil, tmp_path).deploy()["complete"]


@pytest.mark.parametrize(
    ("network", "chain_id", "seed_delay"),
    [("base-sepolia", 84532, 12), ("arbitrum-sepolia", 421614, 100)],
)
def test_a_rollups_settings_deploy_and_its_data_fee_is_in_the_quote_and_the_audit(
    cli, tmp_path, fake_clock, network, chain_id, seed_delay
):
    with running_anvil("--chain-id", chain_id) as anvil, faulty_proxy(anvil.url) as proxy:
        fake_clock.drive(anvil, block_time=2)
        bench = Bench(cli, anvil, tmp_path)
        bench.url = proxy.url
        words = ["deploy", bench.tables[0], "--unit", UNIT, "--record", bench.record]
        words += ["--settings", ROOT / f"deploy/{network}.toml"]
        plain = bench.do(None, *words, "--dry-run")
        # Two such fees outweigh the 3.1 units that a juror nets.
        gas = 2 * UNIT // int(plain["gas_price_wei"])
        fee = gas * int(plain["gas_price_wei"])
        is_base = network == "base-sepolia"
        proxy.intercept = clients.op_stack(anvil, fee) if is_base else clients.arbitrum(anvil, gas)
        quote = bench.do(None, *words, "--dry-run")
        assert (plain["data_fee_wei"], int(quote["data_fee_wei"])) == ("0", 3 * fee)
        assert int(quote["cost_wei"]) == int(plain["cost_wei"]) + 3 * fee
        found = [{each["check"] for each in run["findings"]} for run in (plain, quote)]
        assert ["gas-loss" in each for each in found] == [False, True]

        proxy.intercept = proxy.intercept if is_base else clients.arbitrum(anvil, 500_000)
        result = bench.do(DEPLOYER, *words, "--yes")
        assert (result["chain_id"], result["plan"]["seed_delay"]) == (chain_id, seed_delay)


def test_a_deployment_passes_from_a_spent_node_to_the_next_and_no_credential_is_kept(
    bench, fake_clock, cache_folder
):
    secrets = [API_KEY, "hunter2hunter2", "q9w8e7r6t5y4"]
    with (
        hosted("drpc", bench.anvil.url, quota=40) as first,
        hosted("infura", bench.anvil.url) as second,
    ):
        bench.url = second.url.replace("//", f"//me:{secrets[1]}@") + f"?token={secrets[2]}"
        outcomes = [bench.run(DEPLOYER, *bench.deploy_words("--rpc-url", first.url, "--json"))]
        assert "quota of the node" in outcomes[0].err and "Going on with" in outcomes[0].err
        outcomes.append(bench.run(None, "backtest", "--rpc-url", first.url))
        second.quota = 0
        outcomes.append(bench.run(None, "dispute", "list", "--rpc-url", first.url, "--json"))
    assert (outcomes[0].status, outcomes[2].status) == (0, 3)
    assert bench.sent_by(DEPLOYER) == len(json.loads(bench.record.read_text())["contracts"])
    stored = [*bench.record.parent.rglob("*.json"), *cache_folder.rglob("*")]
    texts = [each.out + each.err for each in outcomes] + [
        *map(str, stored),
        bench.record.read_text(),
    ]
    assert not any(secret in text for secret in secrets for text in texts)
