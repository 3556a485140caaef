"""Games on eth-tester, and the longer ones on anvil."""

import pickle
from collections import Counter

import pytest

from triobol.bots.game import Game, Spectator, play_in_process
from triobol.bots.plan import Plan
from triobol.bots.venues import private_eth_tester, users_node
from triobol.chain.node import Node
from triobol.chain.signing import KeySigner
from triobol.chain.tester import EthTesterProvider
from triobol.chain.transactions.sending import Sender
from triobol.errors import ChainError
from triobol.game.population import JurorClass, Population
from triobol.game.table import Table

FIVE = Table([-7, -5, 2, 3, 4])
UNIT = 10**15


def votes_and_pay(game):
    return [sorted((s.vote or 0, s.payment_wei) for s in played.seats) for played in game.rounds]


def on_open_chain(plan):
    """A game, and a second account on its chain."""
    provider = EthTesterProvider()
    sender = Sender(Node(provider))
    venue = users_node(sender, KeySigner(provider.keys[0]))
    return Game(plan, venue), sender, KeySigner(provider.keys[1])


def test_one_seed_gives_one_result_even_through_a_pickle():
    plan = Plan.of(FIVE, Population.of(), rounds=1, pool=6, seed=5)
    first = play_in_process(plan)
    again = pickle.loads(pickle.dumps(play_in_process(pickle.loads(pickle.dumps(plan)))))
    assert again.document() == first.document()
    other = play_in_process(Plan.of(FIVE, Population.of(), rounds=1, pool=6, seed=6))
    assert votes_and_pay(other) != votes_and_pay(first)


def test_verdicts_follow_the_majority_and_pay_follows_the_table(play_on_anvil):
    game = play_on_anvil(Plan.of(FIVE, Population.of(0.6), rounds=12))
    assert {played.truth for played in game.rounds} == {1, 2}
    for played in game.rounds:
        sides = Counter(seat.vote for seat in played.seats)
        assert played.verdict == max(sides, key=sides.get)
        for seat in played.seats:
            assert seat.payment_wei == [-7, -5, 2, 3, 4][sides[seat.vote] - 1] * UNIT


def test_a_rounds_gas_is_all_that_its_blocks_used():
    game, sender, _ = on_open_chain(Plan.of(FIVE, Population.of(), rounds=2, relay=True))
    heads = []
    result = game.play(Spectator(on_round=lambda played: heads.append(sender.node.head().number)))
    numbers = range(heads[1] + 1, heads[2] + 1)
    blocks = [sender.node.rpc.request("eth_getBlockByNumber", hex(n), False) for n in numbers]
    assert result.rounds[2].gas == sum(int(block["gasUsed"], 16) for block in blocks)
    assert result.rounds[2].transactions == sum(len(block["transactions"]) for block in blocks)


def test_relaying_changes_the_gas_and_nothing_else(play_on_anvil):
    direct, relayed = (
        play_on_anvil(Plan.of(Table(range(15)), Population.of(), rounds=2, relay=relay))
        for relay in (False, True)
    )
    assert votes_and_pay(relayed) == votes_and_pay(direct)
    for own, batched in zip(direct.rounds, relayed.rounds, strict=True):
        assert batched.gas < own.gas
        assert batched.transactions < 10 < 2 * 15 < own.transactions


def test_a_larger_pool_is_drawn_evenly_whoever_loses(play_on_anvil):
    # Stakes would drift apart if the losses of the minority touched them.
    classes = (JurorClass("ones", 0.75, always_votes=1), JurorClass("twos", 0.25, always_votes=2))
    plan = Plan.of(Table([-50, 1, 1]), Population(classes), rounds=47, pool=4, relay=True)
    game = play_on_anvil(plan)
    assert all(len({seat.juror for seat in played.seats}) == 3 for played in game.rounds)
    seats = Counter(seat.juror for played in game.rounds for seat in played.seats)
    assert list(seats.values()) == pytest.approx([36] * 4, abs=9)


@pytest.mark.parametrize("relay", [False, True])
def test_a_jury_that_stays_away_forfeits_and_rules_nothing(relay):
    population = Population((JurorClass("away", 1, absence=1),))
    game = play_in_process(Plan.of(FIVE, population, rounds=1, relay=relay))
    assert votes_and_pay(game) == [[(0, -7 * UNIT - 1)] * 5] * 2
    assert [(played.verdict, played.vote_accuracy) for played in game.rounds] == [(0, None)] * 2


def test_a_tie_is_tossed_for(play_on_anvil):
    classes = (JurorClass("ones", 0.5, always_votes=1), JurorClass("twos", 0.5, always_votes=2))
    game = play_on_anvil(Plan.of(Table([1, 2]), Population(classes), rounds=9))
    assert {played.verdict for played in game.rounds} == {1, 2}


@pytest.mark.parametrize(
    "payments",
    [[1], [0, 0, 0], [-3, -2, -1], [5, 0, -5], [1e-20, 0, 1e-20], [-1e12, 1e12, 1e12]],
    ids=str,
)
def test_any_table_plays_and_leaves_the_court_empty(payments):
    game = Game(Plan.of(Table(payments), Population.of(), rounds=1), private_eth_tester())
    assert [len(played.seats) for played in game.play().rounds] == [len(payments)] * 2
    assert game.court.node.balance(game.court.address) > 0
    game.close()
    assert game.court.node.balance(game.court.address) == 0


def test_an_outsiders_stake_stops_the_game():
    game, sender, outsider = on_open_chain(Plan.of(FIVE, Population.of(), rounds=2))
    stake = game.court.stake(outsider, game.court.minimum_stake())
    with pytest.raises(ChainError, match="Someone else has staked"):
        game.play(Spectator(on_round=lambda played: sender.send(stake)))
