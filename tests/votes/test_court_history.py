"""`--court`, on a court that has really sat."""

import csv
from collections import Counter

import pytest

import triobol
from tests.support.courts import FIRST_TABLE, HOUR, UNIT
from tests.support.dockets import JURY, Docket
from tests.support.fixtures import anvil, bench, no_outside_settings
from triobol.court.options import Options

__all__ = ["anvil", "bench", "no_outside_settings"]


def test_a_court_s_history_replays_to_the_wei_and_exports(bench, cli, tmp_path):
    bench.deploy()
    assert "has paid no jury yet" in bench.refusal(2, None, "calibrate")
    bench.stake()
    bench.open_dispute()
    bench.hear([1, 1, 2])
    # In the second dispute one juror stays away.
    jury = bench.open_dispute()
    bench.commit(jury[:2], [2, 2], 1)
    for _ in range(2):
        bench.anvil.node().wait_for_time(bench.anvil.node().head().timestamp + HOUR + 1)
        bench.keep()
        if bench.show(1)["phase"] == "reveal":
            for juror in jury[:2]:
                bench.do(juror, "juror", "reveal", 1)

    export, truth = tmp_path / "votes.csv", tmp_path / "truth.csv"
    replay = bench.do(None, "backtest", "--export", export)
    rows = list(csv.DictReader(export.read_text().splitlines()))
    assert sorted(row["vote"] for row in rows) == ["", "1", "1", "2", "2", "2"]
    paid = Counter()
    for row in rows:
        paid[row["juror"]] += int(row["payment_wei"])
    (account,) = replay["accounts"]
    assert {juror["juror"]: int(juror["recorded"]) for juror in account["jurors"]} == paid

    truth.write_text("dispute,truth\n0,1\n1,2\n")
    fit = bench.do(None, "calibrate", "--truth", truth)
    assert fit["vote_accuracy"] == 4 / 5
    from_file = cli("calibrate", export, "--truth", truth, "--json").json
    assert {**from_file, "record": None} == {**fit, "record": None}

    court = triobol.open_court(bench.url, bench.record)
    assert triobol.backtest_votes(court=court).document() == replay
    assert triobol.calibrate_votes(court=court, truth={0: 1, 1: 2}).document() == fit
    with pytest.raises(triobol.InputError, match="is an input"):
        triobol.backtest_votes(court=court, export=bench.record)


def hear(docket, choices, votes):
    numbers = docket.open(choices=choices)
    for step in (docket.commit, docket.reveal):
        for juror, vote in zip(JURY, votes, strict=True):
            step(juror, numbers, vote)
        docket.advance(numbers)
    while docket.court.dispute(numbers[0]).due:
        docket.advance(numbers)


def earned(docket, replay, strategy):
    """In units, for each juror in turn."""
    by_name = {row["juror"]: int(row[strategy]) for row in replay["accounts"][0]["jurors"]}
    return [by_name[docket.anvil.signers[juror].address] / UNIT for juror in JURY]


def test_many_choices_and_a_refusal_replay_as_the_court_paid_them(anvil, cli):
    options = Options(max_choices=32, refusal_pay=UNIT)
    docket = Docket(anvil, (FIRST_TABLE,), options=options, cli=cli).stake()
    hear(docket, 32, [32, 7, 32])
    hear(docket, 2, [0, 0, 2])
    replay = docket.do(None, "backtest")
    # The majority gets 6 and the minority loses 8. A refusal that wins gets only its own pay.
    assert earned(docket, replay, "recorded") == [6 + 1, -8 + 1, 6 - 8]
    # The second dispute has no choice 32, so that habit gives choice 2 there.
    assert earned(docket, replay, "always_32") == [6 + 6, 6 + 6, 6 - 8]
    # In the first, two choices win and the other 30 make a tie, which pays -1.
    assert earned(docket, replay, "coin")[2] == (2 * 6 - 30) / 32 - 8
    assert "have 2 to 32 choices" in replay["record"]["notes"][0]


def test_a_court_with_a_table_for_each_choice_replays_by_them(anvil, cli):
    tables = [[payment * choice * UNIT for payment in FIRST_TABLE] for choice in (1, 2, 3)]
    docket = Docket(anvil, choice_tables_wei=[tables], cli=cli).stake()
    hear(docket, 3, [3, 2, 3])
    replay = docket.do(None, "backtest")
    assert earned(docket, replay, "recorded") == [18, -16, 18]
    assert earned(docket, replay, "always_2") == [12, -16, 12]
