"""One sweep gives the same bits wherever it runs, also when a worker is lost."""

import math
import multiprocessing
import os
import socket
import sys
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import pytest

from triobol.errors import InputError
from triobol.game.population import Population
from triobol.game.rules import threshold_table
from triobol.simulate.sweep.axes import Axis
from triobol.simulate.sweep.evaluators import Simulator
from triobol.simulate.sweep.jobs import Sweep
from triobol.simulate.sweep.results import run_sweep
from triobol.simulate.sweep.scenario import Recipe, Scenario
from triobol.simulate.sweep.workers import WorkerError, on_cluster, on_local_cores


@dataclass(frozen=True)
class FatalTable:
    """Makes threshold tables, but ends the first worker that asks for an award of 5."""

    grave: Path

    def __call__(self, jurors, award):
        if award == 5 and not self.grave.exists():
            self.grave.touch()
            os._exit(1)
        return threshold_table(jurors, award)


def always_fatal(jurors, award):
    os._exit(1)


def mixed_sweep(make=threshold_table):
    """A block of exact cells, and twelve sampled ones."""
    base = Scenario(Recipe(make, {"jurors": 21, "award": 0}), Population.of(), rounds=5)
    axes = (Axis.parse("absence=0,0.1,0.3"), Axis.parse("award=2:7:1"))
    return Sweep(base, axes, Simulator(runs=50))


@pytest.fixture(scope="module")
def serial_rows():
    return list(run_sweep(mixed_sweep()).rows())


@pytest.fixture(scope="module")
def cluster():
    distributed = pytest.importorskip("distributed", reason="needs the cluster extra")
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        silence_logs=50,
    ) as running:
        yield running


@pytest.mark.parametrize("loses_a_worker", [False, True])
def test_local_cores_give_the_serial_result(serial_rows, tmp_path, loses_a_worker):
    grave = tmp_path / "grave"
    before = set(multiprocessing.active_children())
    sweep = mixed_sweep(FatalTable(grave) if loses_a_worker else threshold_table)
    assert list(run_sweep(sweep, partial(on_local_cores, workers=2)).rows()) == serial_rows
    assert grave.exists() == loses_a_worker
    assert set(multiprocessing.active_children()) <= before


def test_workers_that_keep_dying_end_the_sweep(monkeypatch):
    monkeypatch.setattr("triobol.simulate.sweep.workers._POOL_LOSSES", 1)
    with pytest.raises(WorkerError, match="fewer --workers"):
        run_sweep(mixed_sweep(always_fatal), partial(on_local_cores, workers=2))


@pytest.mark.parametrize("loses_a_worker", [False, True])
def test_a_cluster_gives_the_serial_result(cluster, serial_rows, tmp_path, loses_a_worker):
    grave = tmp_path / "grave"
    sweep = mixed_sweep(FatalTable(grave) if loses_a_worker else threshold_table)
    workers = partial(on_cluster, address=cluster.scheduler_address, notify=print)
    assert list(run_sweep(sweep, workers).rows()) == serial_rows
    assert grave.exists() == loses_a_worker


def test_games_on_chain_are_swept_alike_here_and_on_a_cluster(cli, cluster):
    table = ("--rule", "threshold", "--jurors", 3, "--award", 1000, "--initial-effort", 40)
    games = ("--engine", "chain", "--runs", 2, "--rounds", 1)
    words = ("sweep", *table, *games, "--vary", "informed=1", "--json")
    found = cli(*words, "--workers", 1).json
    assert cli(*words, "--scheduler", cluster.scheduler_address).json == found
    # Round 0 is unanimous, and this award keeps each vote true 999 times in 1,000.
    (cell,) = found["cells"]
    assert (cell["engine"], cell["final"], cell["mean"]) == ("chain", 1, 1)
    assert (cell["effort"], cell["cost"]) == pytest.approx((math.log(500), 3000))
    assert cell["final_low"] < 0.5


def test_a_worker_with_another_release_is_refused(cluster, monkeypatch):
    monkeypatch.setattr("triobol.simulate.sweep.workers.VERSION", "0.0.0")
    workers = partial(on_cluster, address=cluster.scheduler_address, notify=print)
    with pytest.raises(WorkerError, match=r"Install 0\.0\.0 on every worker"):
        run_sweep(mixed_sweep(), workers)


def test_a_scheduler_that_does_not_answer_is_named(monkeypatch):
    pytest.importorskip("distributed", reason="needs the cluster extra")
    monkeypatch.setattr("triobol.simulate.sweep.workers._CONNECTION_SECONDS", 0.3)
    with socket.socket() as ours, pytest.raises(InputError, match="No Dask scheduler answers"):
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        run_sweep(mixed_sweep(), partial(on_cluster, address=address, notify=print))


@pytest.mark.parametrize(
    "address", ["", "127.0.0.1", "tcp://127.0.0.1:port", "pigeon://127.0.0.1:0"]
)
def test_a_malformed_address_is_refused(address):
    pytest.importorskip("distributed", reason="needs the cluster extra")
    with pytest.raises(InputError, match="such as tcp://"):
        run_sweep(mixed_sweep(), partial(on_cluster, address=address, notify=print))


def test_without_dask_the_extra_is_named(cli, table_file, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    outcome = cli("sweep", table_file, "--vary", "informed=1", "--scheduler", "unused")
    assert outcome.status == 2
    assert "triobol[cluster]" in outcome.err
