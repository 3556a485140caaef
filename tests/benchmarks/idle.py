"""The requests that an idle `keeper` and `juror watch` make in a day, and their memory.

Each command runs in a process of its own with a fake clock, through a proxy that counts every call
of a batch. The chain is not local, and has a new block whenever a command wakes. The first release
is unpacked from the git history, and works the same court with `--unverified`.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.compatibility.record import unpack
from tests.support.anvil import running_anvil
from tests.support.courts import HOUR, KEEPER
from tests.support.dockets import JURY, SEPOLIA, Docket
from tests.support.proxy import faulty_proxy

RELEASE = "b353c61"
DAY = 24 * HOUR
MOST_REQUESTS = 10_000
SETTLING, MEASURED = 120, 300
BATCH = 100
COMMANDS = {"keeper": (KEEPER, "keeper"), "juror watch": (JURY[0], "juror", "watch")}

# A sleep of a second or more is reported, with the memory in use, and lasts until it is answered.
ON_A_FAKE_CLOCK = """
import gc, json, os, sys, time, tracemalloc
from triobol.cli.main import main

def sleep(seconds):
    if seconds >= 1:
        gc.collect()
        print(json.dumps([seconds, tracemalloc.get_traced_memory()[0]]), file=sys.__stdout__)
        sys.__stdout__.flush()
        if not sys.stdin.readline():
            os._exit(0)

try:
    from triobol.chain import clock
    clock.wait = lambda stop, seconds: sleep(seconds)
except ImportError:  # The first release.
    time.sleep = sleep
sys.stdout = sys.stderr
import web3
if os.environ.get("TRACE"):
    tracemalloc.start()
main(sys.argv[1:])
"""


def sleeps(docket, command, url, package, **variables):
    """Yield the seconds and the bytes in use at each sleep of the command."""
    words = [*map(str, docket.words(*command, url=url)), "--unverified"]
    environment = os.environ | variables | ({"PYTHONPATH": str(package)} if package else {})
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    arguments = [sys.executable, "-c", ON_A_FAKE_CLOCK, *words]
    with subprocess.Popen(arguments, env=environment, text=True, bufsize=1, **pipes) as process:
        for line in process.stdout:
            yield json.loads(line)
            docket.anvil.rpc("evm_mine")
            process.stdin.write("\n")


def requests_a_day(docket, command, package):
    with faulty_proxy(docket.anvil.url) as proxy:
        now, start = 0, None
        for seconds, _ in sleeps(docket, command, proxy.url, package):
            if now >= SETTLING:
                start = start or (now, proxy.calls.total())
                if now >= start[0] + MEASURED:
                    return round((proxy.calls.total() - start[1]) * DAY / (now - start[0]))
            now += seconds
    raise SystemExit(f"{command[1]} stopped by itself.")


def dismiss(docket, count):
    """So many disputes are due to be closed, for want of jurors."""
    docket.skip_to(docket.court.dispute(docket.file(count)[-1]).deadline)


def close_by_keeper(docket, run):
    dismiss(docket, BATCH)
    return next(run)


def close_with_watch(docket, run):
    numbers = docket.stake().open(BATCH)
    docket.commit(JURY[0], numbers)
    docket.skip_to(docket.court.dispute(numbers[-1]).deadline)
    next(run)
    assert all(each.due for each in docket.court.disputes(numbers)), "a vote is still hidden"
    docket.advance(numbers)
    return next(run)


def memory_growth(name, package):
    """The bytes that a command gains for each dispute that it sees closed, once it has seen 200."""
    close = close_by_keeper if name == "keeper" else close_with_watch
    with running_anvil("--chain-id", SEPOLIA) as anvil:
        docket = Docket(anvil, period=DAY)
        run = sleeps(docket, COMMANDS[name], anvil.url, package, TRACE="1")
        next(run)
        _, before, _, after = (close(docket, run)[1] for _ in range(4))
        assert docket.court.open_disputes() == []
        return (after - before) / (2 * BATCH)


def report(label, docket, release):
    figures = [
        requests_a_day(docket, command, package)
        for command in COMMANDS.values()
        for package in (release, None)
    ]
    print(f"{label:30}" + "".join(f"{figure:>13,}" for figure in figures), flush=True)
    return max(figures[1::2])


def main():
    with tempfile.TemporaryDirectory() as folder, running_anvil("--chain-id", SEPOLIA) as anvil:
        os.environ["TRIOBOL_CACHE"] = str(Path(folder, "cache"))
        release, docket = unpack(RELEASE, folder), Docket(anvil, period=DAY)
        print(f"{'requests a day':30}" + "".join(f"{name:>26}" for name in COMMANDS))
        print(" " * 30 + f"{RELEASE:>13}{'this build':>13}" * 2)
        worst = report("no dispute", docket, release)
        dismiss(docket, 1100)
        docket.advance(docket.court.open_disputes())
        worst = max(worst, report("1,100 closed", docket, release))
        docket.commit(JURY[0], docket.stake().open(8))
        worst = max(worst, report("1,100 closed, 8 hidden votes", docket, release))
        growth = (memory_growth(name, package) for name in COMMANDS for package in (release, None))
        print(f"{'bytes kept for each closed':30}" + "".join(f"{each:>13,.0f}" for each in growth))
    return int(worst > MOST_REQUESTS)


if __name__ == "__main__":
    sys.exit(main())
