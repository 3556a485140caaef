"""Running jobs in this process, on the local cores, or on a Dask cluster.

Each yields every job once with its values, in the order in which they finish.
"""

import logging
import multiprocessing
import os
import pickle
import signal
import threading
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Executor, Future, wait
from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from functools import cache, partial
from importlib import import_module
from itertools import chain, islice
from multiprocessing.connection import Connection
from typing import TypeAlias

from threadpoolctl import ThreadpoolController

from triobol import checks
from triobol.errors import InputError, TriobolError
from triobol.game.arrays import Floats
from triobol.simulate.sweep.jobs import Job
from triobol.version import VERSION

Finished: TypeAlias = Generator[tuple[Job, Floats], None, None]
Workers: TypeAlias = Callable[[Iterator[Job]], Finished]

MAX_WORKERS = 1024
_CONNECTION_SECONDS = 10
_POOL_LOSSES = 3
# Jobs handed out ahead of time: enough to keep workers busy, and few enough to hold in memory.
_JOBS_AHEAD = 4
_FEWEST_CLUSTER_JOBS = 256


class WorkerError(TriobolError):
    """The processes or the cluster that ran a sweep failed."""

    exit_status = 3


def choose_workers(count: object, scheduler: object, notify: Callable[[str], None]) -> Workers:
    """The cluster if there is one, or else `count` local processes; None is one for each core."""
    if count is not None:
        count = checks.whole_number("workers", count, 1, MAX_WORKERS)
    if scheduler is None:
        return partial(on_local_cores, workers=count or local_cores())
    if count not in (None, 1):
        raise InputError("A sweep runs on local workers or on a scheduler. Give only one of them.")
    return partial(on_cluster, address=checks.instance("scheduler", scheduler, str), notify=notify)


def local_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def serially(jobs: Iterator[Job]) -> Finished:
    return ((job, _work(job.work, VERSION)) for job in jobs)


def on_local_cores(jobs: Iterator[Job], workers: int) -> Finished:
    first = list(islice(jobs, workers))
    jobs = chain(first, jobs)
    if len(first) <= 1:
        yield from serially(jobs)
        return
    _check_sendable(first[0])
    context = multiprocessing.get_context("spawn")
    unfinished: list[Job] = []
    for _ in range(_POOL_LOSSES):
        lifeline, our_end = context.Pipe(duplex=False)
        pool = ProcessPoolExecutor(len(first), context, _start_worker, (lifeline,))
        # The lifeline closes first, so that the pool has no running job to wait for. A pool that
        # loses a worker is broken for good, and the next one takes over its jobs.
        with pool, lifeline, our_end, suppress(BrokenProcessPool):
            yield from _through(pool, jobs, unfinished, _JOBS_AHEAD * workers)
            return
    raise WorkerError(
        f"Worker processes died {_POOL_LOSSES} times, perhaps for lack of memory. "
        "Try again with fewer --workers. A Python script that uses several workers must start "
        "its sweep under `if __name__ == '__main__':`."
    )


def on_cluster(jobs: Iterator[Job], address: str, notify: Callable[[str], None]) -> Finished:
    """Dask itself gives a lost worker's jobs to another."""
    try:
        dask = import_module("distributed")
    except ImportError as error:
        raise InputError("--scheduler needs Dask: pip install 'triobol[cluster]'.") from error
    # It logs a traceback on losing the scheduler, which the error below reports.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    try:
        # Parsed first, because a client with a malformed address hangs as it closes.
        dask.comm.get_address_host_port(address)
        client = dask.Client(address, timeout=_CONNECTION_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError, OverflowError) as error:
        raise InputError(
            "No Dask scheduler answers at that address. Give the one that 'dask scheduler' "
            "prints, such as tcp://127.0.0.1:8786."
        ) from error
    with client:
        try:
            threads = sum(client.nthreads().values())
            if threads == 0:
                notify("The cluster has no workers yet. Waiting for one.")
            ahead = max(_JOBS_AHEAD * threads, _FEWEST_CLUSTER_JOBS)
            yield from _through(client.get_executor(pure=False), jobs, [], ahead)
        except (dask.KilledWorker, CancelledError, OSError, RuntimeError, ImportError) as error:
            raise WorkerError(
                f"The cluster failed ({type(error).__name__}). Check that its scheduler and "
                f"workers are running, with Triobol {VERSION} installed, and try again."
            ) from error


def _check_sendable(job: Job) -> None:
    try:
        pickle.dumps(job.work)
    except (pickle.PicklingError, AttributeError, TypeError) as error:
        raise InputError(
            "The effort function cannot be sent to another process. Define it at the top of a "
            "module, or use workers=1."
        ) from error


def _through(
    executor: Executor, jobs: Iterator[Job], unfinished: list[Job], ahead: int
) -> Finished:
    """`unfinished` holds the jobs taken from `jobs` and not yet yielded, even after a failure."""
    running: dict[Future[Floats], Job] = {}
    while True:
        unfinished += islice(jobs, ahead - len(unfinished))
        if not unfinished:
            return
        with _deferring_interrupts():
            for job in unfinished[len(running) :]:
                running[executor.submit(_work, job.work, VERSION)] = job
        for future in wait(running, return_when=FIRST_COMPLETED).done:
            job, values = running.pop(future), future.result()
            unfinished.remove(job)
            yield job, values


@contextmanager
def _deferring_interrupts() -> Iterator[None]:
    """A process started meanwhile inherits this, and so prints no traceback on an early Ctrl-C."""
    with ExitStack() as stack:
        if hasattr(signal, "pthread_sigmask"):
            before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
            stack.callback(signal.pthread_sigmask, signal.SIG_SETMASK, before)
        yield


def _work(work: Callable[[], Floats], version: str) -> Floats:
    if version != VERSION:
        raise WorkerError(f"A worker has Triobol {VERSION}. Install {version} on every worker.")
    # The order of a sum, and so its last bit, may depend on the number of threads.
    with _thread_pools().limit(limits=1):
        return work()


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()


def _start_worker(lifeline: Connection) -> None:
    """Leave Ctrl-C to the parent, and exit once it closes the lifeline or dies."""

    def watch() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv()
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
