"""Bots with more choices, a prior and a table for each label, and where every wei goes."""

import re
from collections import Counter
from decimal import Decimal
from fractions import Fraction
from math import ceil, floor

import pytest

import triobol
from triobol import InputError, JurorClass, Population, Table, sweep_tables
from triobol.bots.game import Game
from triobol.bots.plan import Plan
from triobol.bots.sweep_engine import ChainGames
from triobol.bots.venues import private_eth_tester
from triobol.court.events import JurorPaid

# In wei, with odd sums so that a tie must be rounded, and no entry twice.
ONE_TABLE = [[-1009, -803, -601, 208, 311, 419, 523]]
FOR_EACH_LABEL = [[-907, -701, -503, 12, 29, 41, 59], [-1201, -1103, -997, 1402, 1511, 1613, 1721]]
UNIT = 100
CARELESS = (JurorClass("informed", 0.7, absence=0.2), JurorClass("misled", 0.3, informed=False))


def rule_6(tables, votes):
    """Each seat's pay, with the least absence penalty that a court allows."""
    counts = Counter(vote for vote in votes if vote is not None)
    for vote in votes:
        if vote is None:
            yield min(map(min, tables)) - 1
            continue
        table, own = tables[(vote - 1) % len(tables)], counts[vote]
        rival = max((count for other, count in counts.items() if other != vote), default=0)
        place = Fraction(own * len(votes), own + rival)
        behind, ahead = table[floor(place) - 1], table[ceil(place) - 1]
        yield ahead if own > rival else behind if own < rival else (behind + ahead) // 2


@pytest.mark.parametrize(
    ("tables", "docket", "relay"),
    [
        (ONE_TABLE, {"choices": 4}, False),
        (ONE_TABLE, {"prior": (0.4, 0.3, 0.2, 0.1), "rival_concentration": 0.5}, True),
        (FOR_EACH_LABEL, {"prior": 0.8}, False),
        (FOR_EACH_LABEL, {"prior": 0.7}, True),
    ],
    ids=["four choices", "four choices, relayed", "lopsided", "lopsided, relayed"],
)
def test_every_seat_is_paid_by_rule_6_and_every_wei_comes_home(tables, docket, relay):
    table = Table.from_entries([[payment / UNIT for payment in each] for each in tables])
    population = Population(CARELESS, **docket)
    settings = {"rounds": 5 - population.choices, "initial_effort": 0.6, "seed": 1 + relay}
    plan = Plan.of(table, population, unit_wei=UNIT, relay=relay, keeper_pay=3, **settings)
    game = Game(plan, private_eth_tester())
    result = game.play()
    disputes = [*result.warm_up, *result.rounds]
    truths = sorted(played.truth for played in disputes if played.number == 0)
    assert truths == list(range(1, population.choices + 1))

    logged = iter(game.court.events(JurorPaid))
    for played in disputes:
        votes = [seat.vote for seat in played.seats]
        pay = list(rule_6(tables, votes))
        assert [seat.payment_wei for seat in played.seats] == pay
        assert [next(logged).payment for _ in votes] == pay
        counts = Counter(filter(None, votes))
        assert counts[played.verdict] == max(counts.values())
        books = played.books
        assert books.fee_wei == 7 * max(map(max, tables)) + 2 * 7 * 3
        assert (books.keeper_pay_wei, books.beneficiary_wei) == (2 * 7 * 3, max(0, -sum(pay)))
        assert books.refund_wei == books.fee_wei - books.keeper_pay_wei - max(0, sum(pay))

    # The pool has no spare bot, so each full jury after an absence shows that she staked again.
    assert any(played.votes(None) for played in disputes[:-1])
    assert {seat.vote for played in disputes for seat in played.seats} == {None, *truths}
    assert any(played.books.beneficiary_wei for played in disputes)
    game.close()
    assert game.court.node.balance(game.court.address) == 0


@pytest.mark.parametrize(
    ("docket", "tables"), [({"choices": 4}, 1), ({"prior": 0.7}, 2)], ids=["four", "lopsided"]
)
def test_bots_play_a_designed_table_and_are_paid_what_it_says(docket, tables):
    table = triobol.design_table(5, 0.95, **docket)
    assert len(table.entries) == tables
    wei = [[round(Decimal(repr(p)) * 10**15) for p in row] for row in table.entries.tolist()]
    # The table records its docket, so the game needs no word of it.
    result = triobol.play_table(table, rounds=1, relay=True)
    assert {played.truth for played in (*result.warm_up, result.rounds[0])} == {
        *range(1, docket.get("choices", 2) + 1)
    }
    for played in (*result.warm_up, *result.rounds):
        votes = [seat.vote for seat in played.seats]
        assert [seat.payment_wei for seat in played.seats] == list(rule_6(wei, votes))


def test_bots_vote_the_common_label_unread_under_a_plain_table(cli, tmp_path, needs_anvil):
    triobol.write_table(Table([-3, -3, 2, 2, 2]), tmp_path / "plain.json")
    flags = ("play", tmp_path / "plain.json", "--prior", 0.75, "--informed", 1, "--rounds", 6)
    flags += ("--initial-effort", 20, "--anvil", "--relay", "--seed", 1)
    game = cli(*flags, "--json").json
    later = game["rounds"][1:]
    assert {(seat["vote"], seat["unread"]) for each in later for seat in each["seats"]} == {
        (1, True)
    }
    assert game["final_by_truth"] == game["mean_by_truth"] == [1, 0]
    assert game["model"]["final_by_truth"] == [1, 0]
    assert [played["round"] for played in game["warm_up"] + game["rounds"]] == [0, *range(7)]
    out, rare = " ".join(cli(*flags).out.split()), sum(each["truth"] == 2 for each in later)
    assert "30 of 30 votes went to a label unread" in out
    assert f"Where the truth is 2: 0 of {rare} right. The model expects <0.01%" in out


def test_many_choices_fit_the_screen_and_a_table_for_each_is_recorded(cli, tmp_path, needs_anvil):
    triobol.write_table(Table.by_choice([[-9, 2, n] for n in range(3, 8)]), tmp_path / "five.json")
    flags = ("play", tmp_path / "five.json", "--rounds", 1, "--unit", 1, "--anvil")
    out = cli(*flags, "--plot", tmp_path / "game.svg").out
    assert re.search(r"truth +true +rival", out)
    assert len(re.findall(r"\d (right|WRONG) ", out)) == 6
    assert "<!-- choice -->" in (tmp_path / "game.svg").read_text()
    assert cli(*flags, "--json").json["payments_by_choice_wei"][4] == ["-9", "2", "7"]


def test_a_journal_of_games_is_not_resumed_with_other_contracts(tmp_path, monkeypatch):
    def interrupt(done, total):
        if done:
            raise KeyboardInterrupt

    asked = {"vary": {"scale": [1, 2]}, "engine": "chain", "runs": 2, "rounds": 1, "prior": 0.99}
    asked |= {"tables": Table([1]), "output": tmp_path / "games.csv"}
    with pytest.raises(KeyboardInterrupt):
        sweep_tables(progress=interrupt, **asked)
    ours = ChainGames(2, 0)
    with monkeypatch.context() as other_build:
        other_build.setattr("triobol.bots.sweep_engine._CONTRACTS", ("Court", "Escrow"))
        with pytest.raises(InputError, match="another sweep"):
            sweep_tables(**asked)
        with pytest.raises(InputError, match="same releases on every worker"):
            ours(None)
    cells = sweep_tables(**asked).document()["cells"]
    assert [cell["final_by_truth"] for cell in cells] == [[cell["final"], None] for cell in cells]
