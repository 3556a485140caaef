import csv
import json
import math
import random
from collections import Counter
from fractions import Fraction

import openpyxl
import pytest

from triobol.game.rules import kleros_table

HEADER = "case,juror,vote\n"
KLEROS_HEADER = "dispute,round,juror,vote,ruling,stake_at_risk_pnk,round_fees_eth\n"
TABLE = [-7, -3, 2, 5, 11]
ETHER = 10**18


@pytest.fixture
def table(tmp_path):
    (tmp_path / "table.csv").write_text("\n".join(map(str, TABLE)))
    return tmp_path / "table.csv"


def earnings(account, strategy="recorded"):
    return {juror["juror"]: juror[strategy] for juror in account["jurors"]}


def by_the_table(votes, vote, tables=(TABLE,)):
    """The court's rule, written out seat by seat."""
    if not vote:
        return min(map(min, tables))
    rival = max((votes.count(other) for other in votes if other not in ("", vote)), default=0)
    share = Fraction(votes.count(vote), votes.count(vote) + rival)

    def entry(table):
        below, above = table[math.floor(5 * share) - 1], table[math.ceil(5 * share) - 1]
        return (below + above) / 2 if 2 * share == 1 else above if 2 * share > 1 else below

    if vote == "refused":
        return min(0, *map(entry, tables))
    return entry(tables[(int(vote) - 1) % len(tables)])


@pytest.mark.parametrize(("choices", "lists"), [(2, 1), (2, 2), (4, 1), (4, 4), (32, 1)])
def test_a_replay_equals_a_seat_by_seat_count(cli, votes_file, tmp_path, choices, lists):
    draw, labels = random.Random(0), [str(label + 1) for label in range(choices)]
    tables = [[payment * (1 + label) + label for payment in TABLE] for label in range(lists)]
    stored = {"format": 2, "payments_by_choice": tables} if lists > 1 else {"payments": TABLE}
    (table := tmp_path / "table.json").write_text(json.dumps(stored))
    juries = [
        [(draw.choice("abcdefg"), draw.choice([*offered, "", "refused"])) for _ in TABLE]
        for offered in (draw.choices(labels, k=4) for _ in range(200))
    ]
    rows = [f"{case},{juror},{vote}" for case, jury in enumerate(juries) for juror, vote in jury]
    draw.shuffle(rows)
    result = cli("backtest", votes_file(HEADER + "\n".join(rows)), "--table", table, "--json").json
    (account,) = result["accounts"]
    expected = {name: Counter() for name in ("recorded", *(f"always_{x}" for x in labels), "coin")}
    for jury in juries:
        for juror, vote in jury:
            expected["recorded"][juror] += by_the_table([each for _, each in jury], vote, tables)
            for label in labels:
                votes = [label if holder == juror else each for holder, each in jury]
                paid = by_the_table(votes, label, tables)
                expected[f"always_{label}"][juror] += paid
                expected["coin"][juror] += paid / choices
    for name, totals in expected.items():
        assert earnings(account, name) == totals
        assert account["strategies"][name]["per_seat"] == pytest.approx(totals.total() / 1000)
    assert account["court_cost"]["total"] == expected["recorded"].total()
    assert result["counted"]["repeated_seats"] == sum(5 - len(dict(jury)) for jury in juries)


def test_with_a_unit_money_is_exact_in_every_output(cli, votes_file, table, tmp_path):
    path = votes_file(HEADER + "1,=a,1\n1,b,1\n1,c,1\n1,d,2\n1,e,\n")
    unit = 100 * ETHER + 1
    words = ("backtest", path, "--table", table, "--unit", unit, "--absence-penalty", "3wei")
    (account,) = cli(*words, "--json", "-o", tmp_path / "out.csv").json["accounts"]
    paid = {"b": 5 * unit, "c": 5 * unit, "d": -7 * unit, "e": -7 * unit - 3}
    assert earnings(account) == {name: str(wei) for name, wei in {"=a": 5 * unit, **paid}.items()}
    rows = csv.DictReader((tmp_path / "out.csv").read_text().splitlines())
    assert {row["juror"]: int(row["recorded_wei"]) for row in rows} == {"'=a": 5 * unit, **paid}
    cli(*words, "-o", tmp_path / "out.xlsx")
    assert openpyxl.load_workbook(tmp_path / "out.xlsx").active["C6"].value == str(paid["e"])


def test_a_rule_gives_a_table_for_each_size(cli, votes_file):
    path = votes_file(HEADER + "1,a,1\n2,a,1\n2,b,1\n2,c,2\n")
    (account,) = cli("backtest", path, "--rule", "award-loss", "--json").json["accounts"]
    assert earnings(account) == {"a": 1 + 1.5, "b": 1.5, "c": -3}
    assert account["court_cost"] == {"total": 1, "per_jury": 0.5, "dearest_jury": 1}


@pytest.mark.parametrize("seats", [4, 7])
def test_kleros_s_rule_against_the_majority_is_its_table(cli, votes_file, seats):
    rows = [
        f"{ones},{ones}-{seat},{1 if seat < ones else 2}"
        for ones in range(1, seats + 1)
        for seat in range(seats)
    ]
    words = ("--rule", "kleros", "--fee", 2, "--stake", 5, "--json")
    (account,) = cli("backtest", votes_file(HEADER + "\n".join(rows)), *words).json["accounts"]
    found = [earnings(account)[f"{ones}-0"] for ones in range(1, seats + 1)]
    assert found == pytest.approx(kleros_table(seats, 2, 5).payments)


def test_kleros_s_rule_against_the_final_ruling(cli, votes_file):
    rows = [
        *("overturned,0,a,1,2", "overturned,0,b,1,2", "overturned,0,c,2,2", "overturned,1,d,2,2"),
        *("tied,10,e,1,0", "tied,10,f,2,0", "tied,10,g,,0", "tied,9,h,1,0"),
        *("refused,0,i,0,0", "open,0,j,1,"),
    ]
    path = votes_file(KLEROS_HEADER + "".join(f"{row},10,6\n" for row in rows))
    result = cli("backtest", path, "--rule", "kleros", "--json").json
    fees, stakes = (
        [int(earnings(account)[juror]) / ETHER for juror in "abcdefghi"]
        for account in result["accounts"]
    )
    assert fees == [0, 0, 6, 6, 3, 3, 0, 6, 6]
    assert stakes == [-10, -10, 20, 0, 5, 5, -10, 0, 0]
    assert result["counted"]["juries_left_out"] == 1
    priced = cli("backtest", path, "--rule", "kleros", "--token-price", "0.5ether", "--json").json
    assert earnings(priced["accounts"][0])["c"] == str(16 * ETHER)
    own = cli("backtest", path, "--rule", "kleros", "--against", "majority", "--json").json
    assert earnings(own["accounts"][1])["c"] == str(-10 * ETHER)


def test_kleros_s_recorded_penalties_are_reproduced(cli, shared_data):
    path = shared_data / "kleros" / "votes-2019.csv"
    result = cli("backtest", path, "--rule", "kleros", "--json").json
    penalties = result["penalties"]
    assert (penalties["matched"], penalties["compared"]) == (127, 128)
    assert penalties["mismatches"][0]["case"] == "102"
    for account in result["accounts"]:
        totals = {name: int(each["total"]) for name, each in account["strategies"].items()}
        assert sorted(totals, key=totals.get) == ["always_1", "coin", "recorded", "always_2"]


def test_juries_without_a_table_are_refused_or_counted(cli, votes_file, table):
    path = votes_file(HEADER + "".join(f"1,\x1b[2J{seat},1\n" for seat in TABLE) + "2,a,2\n")
    refused = cli("backtest", path, "--table", table)
    assert refused.status == 2
    assert "1 of the 2 juries, such as case '2'" in refused.err
    out = cli("backtest", path, "--table", table, "--skip-other-sizes").out
    assert "Left out 1 jury" in out
    assert "Votes are held fixed" in out
    assert "\x1b" not in out


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("", "Say how jurors are paid"),
        ("--rule threshold --loss 1", "--loss does not go with --rule threshold"),
        ("--table table.csv --against ruling", "--against does not go with --table"),
        ("--table table.csv --table table.csv", "Two tables are for 5 seats"),
        ("--table table.csv -o table.csv", "table.csv is an input"),
        ("--rule threshold --absence-penalty 1", "needs --unit"),
        ("--rule kleros", "either --fee and --stake"),
        ("--rule kleros --fee 1 --stake 1 --against ruling", "needs a column headed ruling"),
    ],
)
def test_a_bad_request_is_named(cli, votes_file, table, monkeypatch, words, message):
    monkeypatch.chdir(table.parent)
    outcome = cli("backtest", votes_file(HEADER + "1,a,1\n"), *words.split())
    assert outcome.status == 2
    assert message in outcome.err
