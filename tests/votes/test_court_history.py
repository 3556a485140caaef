"""`--court`, on a court that has really sat."""

import csv
from collections import Counter

import pytest

import triobol
from tests.support.courts import HOUR
from tests.support.fixtures import anvil, bench, no_outside_settings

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
