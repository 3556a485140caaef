"""`play_table` and `play_demo`, beside their commands."""

import math
import warnings

import pytest

import triobol
from triobol import InputError, Table, TriobolWarning

THREE = Table([-9, 2, 3])


def test_python_plays_the_commands_game_under_the_tables_own_model(cli, tmp_path):
    path = tmp_path / "table.json"
    cli("design", "--jurors", 5, "--target", 0.9, "--effort-rate", 3, "-o", path)
    heard = []
    callbacks = dict.fromkeys(("on_start", "on_round", "on_end"), heard.append)
    result = triobol.play_table(triobol.read_table(path), rounds=1, seed=4, **callbacks)
    assert result.document() == cli("play", path, "--rounds", 1, "--seed", 4, "--json").json
    # Four of the five are informed, and an effort of 1 at rate 3 errs with chance e^-3 / 2.
    accuracy = 1 - math.exp(-3) / 2
    assert result.model.vote_accuracy[0] == pytest.approx(0.8 * accuracy + 0.2 * (1 - accuracy))
    assert heard[0].court == result.court
    assert heard[1:] == [*result.rounds, result]


def test_python_plays_the_commands_demo(cli, monkeypatch):
    for name, value in {"JURORS": 5, "POOL": 5, "TARGET": 0.9, "ROUNDS": 1}.items():
        monkeypatch.setattr(f"triobol.bots.demo.{name}", value)
    demo = triobol.play_demo(seed=3)
    assert demo.document() == cli("demo", "--seed", 3, "--json").json
    assert demo.epilogue.held_wei > demo.epilogue.left_wei == 0
    assert demo.epilogue.flat_fee_accuracy == pytest.approx(0.5)


def test_anvil_is_started_for_the_game_and_gives_the_same_votes(cli, tmp_path, needs_anvil):
    triobol.write_table(THREE, tmp_path / "three.json")
    fast = cli("play", tmp_path / "three.json", "--rounds", 2, "--anvil", "--json").json
    assert fast == triobol.play_table(tmp_path / "three.json", rounds=2, anvil=True).document()
    slow = triobol.play_table(THREE, rounds=2).document()
    for key in ("truth", "verdict", "vote_accuracy", "effort", "cost_wei"):
        assert [each[key] for each in fast["rounds"]] == [each[key] for each in slow["rounds"]]


def test_a_long_game_on_eth_tester_mentions_anvil_before_it_begins():
    with warnings.catch_warnings():
        warnings.simplefilter("error", TriobolWarning)
        with pytest.raises(TriobolWarning, match=r"3,000 votes.*--anvil"):
            triobol.play_table(THREE, rounds=999)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"table": [1, 2, 3]}, "table must be"),
        ({"rounds": 2.5}, "rounds must be a whole number"),
        ({"pool": "7"}, "pool must be a whole number"),
        ({"seed": -1}, "seed must be"),
        ({"unit": 0.01}, "whole wei"),
        ({"relay": "no"}, "relay must be True or False"),
        ({"confirm": "no"}, "confirm must be True or False"),
        ({"period": 0}, "period must be"),
        ({"initial_effort": math.nan}, "initial_effort must be"),
        ({"feedback": "avg"}, "feedback must be one of"),
        ({"on_round": True}, "on_round must be a function"),
        ({"plot": "game.txt"}, ".png"),
        ({"account": "0x" + "11" * 32}, "both chain and"),
        ({"anvil": True, "chain": "not a URL"}, "leave out chain"),
    ],
    ids=str,
)
def test_a_bad_argument_is_named(arguments, cause):
    with pytest.raises(InputError, match=cause):
        triobol.play_table(**{"table": THREE, **arguments})


def test_a_plot_is_not_written_over_the_table(tmp_path):
    path = tmp_path / "table.svg"
    path.write_text("-9\n2\n3\n")
    with pytest.raises(InputError, match="is an input"):
        triobol.play_table(path, plot=path)
    assert path.read_text() == "-9\n2\n3\n"
