"""`triobol play --rpc-url`, on anvil."""

import pytest

import triobol
from tests.support import clients
from tests.support.anvil import running_anvil
from tests.support.proxy import API_KEY, EVERY_FAULT, error, faulty_proxy
from triobol.court.abi import interface

ETHER = 10**18
COMMIT = interface("Court").calldata("commit", 0, 0, bytes(32))[:4].hex()
COMMIT_BATCH = interface("Court").calldata("commitBatch", 0, [])[:4].hex()


@pytest.fixture
def play(cli, tmp_path):
    """A three-seat game of two disputes, in which a unit is large beside any gas."""
    path = tmp_path / "three.csv"
    path.write_text("-9\n2\n3\n")
    return lambda *flags: cli("play", path, "--rounds", 1, "--unit", "1ether", "--json", *flags)


def account(anvil, url=None):
    return "--rpc-url", url or anvil.url, "--private-key", anvil.keys[0]


def story(outcome):
    """What a game's seed decides, whatever the chain: not the coin that breaks a tie."""
    assert outcome.status == 0, outcome.err
    return [
        (played["truth"], played["vote_accuracy"], played["effort"], played["cost_wei"])
        for played in outcome.json["rounds"]
    ]


def assert_only_gas_is_spent(anvil):
    """Apart from what the bots' last transfers reserved for gas and did not use."""
    node, funder = anvil.node(), anvil.signers[0].address
    mined = anvil.transactions()
    receipts = [anvil.rpc("eth_getTransactionReceipt", each["hash"]) for each in mined]
    gas = sum(int(each["gasUsed"], 16) * int(each["effectiveGasPrice"], 16) for each in receipts)
    others = {each["to"] for each in mined if each["to"]} - {funder.lower()}
    dust = node.balances(sorted(others))
    assert max(dust) < 21_000 * 3 * 10**9
    assert node.balance(funder) == 10_000 * ETHER - gas - sum(dust)
    return gas + sum(dust)


@pytest.mark.parametrize("flags", [(), ("--relay",)])
def test_a_node_plays_the_same_game_and_the_money_comes_back(play, anvil, flags):
    outcome = play(*account(anvil), *flags)
    assert story(outcome) == story(play())
    assert int(outcome.json["spent_wei"]) == assert_only_gas_is_spent(anvil)
    assert anvil.keys[0][2:] not in outcome.out + outcome.err


def test_a_node_that_mines_on_a_timer_and_allows_no_time_travel(play, tmp_path):
    # With one juror always away, each commit period must really be sat out.
    population = tmp_path / "population.json"
    population.write_text('{"classes": [{"share": 0.67}, {"share": 0.33, "absence": 1}]}')
    flags = ("--population", population, "--period", 5, "--initial-effort", 9, "--informed", 1)
    with (
        running_anvil("--block-time", "0.25") as anvil,
        faulty_proxy(anvil.url, time_travel=False) as proxy,
    ):
        outcome = play(*account(anvil, proxy.url), *flags)
        assert story(outcome) == story(play(*flags))
        assert proxy.injected["no time travel"]
        assert_only_gas_is_spent(anvil)


def test_a_faulty_provider_loses_no_vote_and_gets_nothing_twice(play, anvil):
    with faulty_proxy(anvil.url, **EVERY_FAULT) as proxy:
        outcome = play(*account(anvil, proxy.url))
    assert story(outcome) == story(play())
    assert {"dropped reply", "rate limit", "lagging head"} <= set(proxy.injected)
    assert sum(each["input"][2:10] == COMMIT for each in anvil.transactions()) == 2 * 3
    assert API_KEY not in outcome.out + outcome.err
    assert_only_gas_is_spent(anvil)


@pytest.mark.parametrize("rollup", [clients.op_stack, clients.arbitrum])
def test_the_bots_can_pay_a_rollups_data_fee_and_still_return_their_money(play, anvil, rollup):
    # Far more than any transaction's gas, so that a margin cannot cover it by luck.
    fee = ETHER // 10
    charge = rollup(anvil, fee if rollup is clients.op_stack else 900_000)
    with faulty_proxy(anvil.url, intercept=charge) as proxy:
        outcome = play(*account(anvil, proxy.url))
    assert story(outcome) == story(play())
    bots = [seat["juror"] for seat in outcome.json["rounds"][0]["seats"]]
    assert anvil.node().balance(outcome.json["court"]) == 0
    # The stand-ins only demand the fee, so what a bot kept back for it stays with her.
    assert max(anvil.node().balances(bots)) < 2.1 * fee


@pytest.mark.parametrize("sends", [5, 9, 15, 18, 36, 41], ids=lambda sends: f"after {sends} sends")
def test_money_is_recovered_from_the_key_alone(cli, play, anvil, tmp_path, sends):
    allowed = iter(range(sends))

    def fail_after_a_while(call):
        if call["method"] == "eth_sendRawTransaction" and next(allowed, None) is None:
            return error("the sequencer is down")
        return None

    with faulty_proxy(anvil.url, intercept=fail_after_a_while) as proxy:
        outcome = play(*account(anvil, proxy.url), "--plot", tmp_path / "game.svg")
    assert outcome.status == 3
    assert "play --recover" in outcome.err
    # A finished game is still reported, and drawn.
    assert ("rounds" in outcome.json) == (tmp_path / "game.svg").exists() == (sends > 35)

    recovery = cli("play", "--recover", *account(anvil), "--json").json
    assert len(recovery["courts"]) == 1
    assert int(recovery["recovered_wei"]) > 0
    assert_only_gas_is_spent(anvil)
    assert "Nothing is left" in cli("play", "--recover", *account(anvil)).out


@pytest.mark.parametrize("flags", [(), ("--relay",)])
def test_a_draw_that_is_reorganised_under_the_votes_is_made_again(play, anvil, flags):
    undone = []

    def undo_the_first_draw(call):
        sent = call["params"][0] if call["method"] == "eth_sendRawTransaction" else ""
        # The court's own code holds the selectors too, but is far longer.
        if len(sent) < 5000 and (COMMIT in sent or COMMIT_BATCH in sent) and not undone:
            undone.append(anvil.reorganise(1))

    with faulty_proxy(anvil.url, intercept=undo_the_first_draw) as proxy:
        outcome = play(*account(anvil, proxy.url), *flags)
    assert undone
    assert story(outcome) == story(play())


def test_votes_that_come_too_late_stop_the_game(play, anvil):
    def stall(call):
        if call["method"] == "eth_sendRawTransaction":
            anvil.rpc("evm_increaseTime", 30)

    with faulty_proxy(anvil.url, intercept=stall) as proxy:
        outcome = play(*account(anvil, proxy.url), "--period", 10)
    assert outcome.status == 3
    assert "longer --period" in outcome.err


def test_a_chain_that_is_not_local_asks_first_and_its_bots_follow_from_the_key(play):
    with running_anvil("--chain-id", 11155111, "--block-time", "0.1") as anvil:
        refused = play(*account(anvil))
        assert refused.status == 2
        assert "--yes" in refused.err
        assert not anvil.transactions()
        jurors = [
            {seat["juror"] for seat in play(*flags, "--yes").json["rounds"][0]["seats"]}
            for flags in (account(anvil), ("--rpc-url", anvil.url, "--private-key", anvil.keys[1]))
        ]
    assert len(jurors[0] | jurors[1]) == 6


def test_too_little_money_is_found_before_any_is_spent(play, anvil):
    outcome = play(*account(anvil), "--unit", "1000ether")
    assert outcome.status == 3
    assert "lower --unit" in outcome.err
    assert not anvil.transactions()


def test_python_plays_and_recovers_on_a_node_as_the_command_does(cli, play, anvil, tmp_path):
    def stop(played):
        raise KeyboardInterrupt

    table, node = tmp_path / "three.csv", {"chain": anvil.url, "account": anvil.keys[0]}
    settings = {"rounds": 1, "unit": "1ether", **node}
    result = triobol.play_table(table, **settings)
    assert result.spent_wei == assert_only_gas_is_spent(anvil)
    by_command = play(*account(anvil))
    assert result.document().keys() == by_command.json.keys()
    assert [played.cost_wei for played in result.rounds] == [int(r[3]) for r in story(by_command)]

    with pytest.raises(KeyboardInterrupt) as interruption:
        triobol.play_table(table, on_round=stop, **settings)
    assert "--recover" in interruption.value.__notes__[0]
    recovery = triobol.recover_games(**node)
    assert len(recovery.courts) == 3
    assert recovery.recovered_wei > 3 * 2 * 9 * ETHER  # Each bot stakes two deposits.
    again = cli("play", "--recover", *account(anvil), "--json").json
    assert again == triobol.recover_games(**node).document()


@pytest.mark.parametrize("agreement", [{}, {"confirm": lambda question: False}])
def test_python_spends_nothing_on_a_public_chain_without_agreement(agreement):
    with running_anvil("--chain-id", 11155111) as anvil:
        with pytest.raises(triobol.InputError, match=r"Lend the bots .* confirm=True"):
            triobol.play_table(
                triobol.Table([1]), chain=anvil.url, account=anvil.keys[0], **agreement
            )
        assert not anvil.transactions()
