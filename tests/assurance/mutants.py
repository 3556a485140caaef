"""Plant the faults of mutants.toml one at a time, and see whether the tests catch each.

`python -m tests.assurance.mutants [NAME ...]` changes no file, and exits 1 if a fault survives.
One compiler stays running for all the faults, and the tests run on anvil until one fails.
"""

import argparse
import json
import multiprocessing
import os
import subprocess
import sys
import tomllib
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager, redirect_stdout
from io import StringIO
from pathlib import Path

import pytest

from deploy.compile import ROOT, SETTINGS, SHIPPED, read_output, read_sources, standard_input
from tests.contracts import evm
from triobol.court.builds import Artifact, load_artifact

MUTANTS = tomllib.loads(Path(__file__).with_name("mutants.toml").read_text())
# The comparison with a fresh compile would catch every fault, and so show nothing. That of the
# two chains tests the harness, and eth-tester cannot hold the quick build.
LEFT_OUT = ("test_artifacts", "test_chains")
TESTS = [
    *sorted(path for path in ROOT.glob("tests/contracts/test_*.py") if path.stem not in LEFT_OUT),
    ROOT / "tests/assurance/test_walk.py",
]
# Several times quicker to compile than what ships, but over the size limit, so anvil's is lifted.
QUICK = SETTINGS | {"viaIR": False, "optimizer": {"enabled": True, "runs": 1}}
COMPILE_EACH_LINE = """
const solc = require("solc");
const lines = require("node:readline").createInterface({ input: process.stdin });
lines.on("line", (request) => console.log(solc.compile(request)));
"""


def mutate(sources, mutant):
    name = f"contracts/{mutant['file']}.sol"
    assert sources[name].count(mutant["old"]) == 1, f"{mutant['old']!r} is not once in {name}"
    return sources | {name: sources[name].replace(mutant["old"], mutant["new"])}


def likely_test(mutant):
    """The file of the test that should catch a fault, and how that test's name starts."""
    subject, _, name = mutant["likely"].partition("::")
    (path,) = (path for path in TESTS if path.stem == f"test_{subject}")
    return path, name


@contextmanager
def running_compiler():
    """Starting solc's JavaScript build takes longer than a compile does once it is warm."""
    wanted = SETTINGS["outputSelection"]["*"]
    selection = {load_artifact(name).source_name: {name: wanted["*"]} for name in SHIPPED}
    settings = QUICK | {"outputSelection": selection | {"*": {"": wanted[""]}}}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(["node", "-e", COMPILE_EACH_LINE], cwd=ROOT, **pipes) as node:

        def compile_sources(sources):
            print(json.dumps(standard_input(sources, settings)), file=node.stdin, flush=True)
            output = json.loads(node.stdout.readline())
            # A planted fault may leave a variable unused, and this build is over the size limit.
            errors = [e for e in output.get("errors", ()) if e["severity"] == "error"]
            return read_output(output | {"errors": errors})

        yield compile_sources


class Trial:
    """A pytest plugin that runs the likely test first, and notes what fails."""

    def __init__(self, likely_name):
        self.likely_name, self.failure = likely_name, None

    def pytest_collection_modifyitems(self, items):
        items.sort(key=lambda item: not item.name.startswith(self.likely_name))

    def pytest_runtest_logreport(self, report):
        if report.failed:
            self.failure = self.failure or report.nodeid


def run_tests(artifacts, paths, likely_name):
    evm.REPLACED |= {name: Artifact.parse(artifacts[name]) for name in SHIPPED}
    os.environ |= {"TRIOBOL_TEST_CHAIN": "anvil", "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    trial, options = Trial(likely_name), ["-x", "--tb=line", "-p", "no:cacheprovider"]
    with redirect_stdout(StringIO()) as output:
        status = pytest.main([*options, *map(str, paths)], [trial])
    assert trial.failure or status == pytest.ExitCode.OK, output.getvalue()
    return trial.failure


def first_failure(artifacts, paths, likely_name=""):
    """The first test that fails on these contracts, or None. A fork need not import again."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as fork:
        return fork.submit(run_tests, artifacts, paths, likely_name).result()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME")
    names = parser.parse_args().names or list(MUTANTS)
    if unknown := [name for name in names if name not in MUTANTS]:
        parser.error(f"mutants.toml has no {', '.join(unknown)}")
    for module in ("scipy.stats", "tests.conftest", "tests.contracts.chains"):
        __import__(module)  # Once, for all the forks.
    sources, caught = read_sources(), 0
    with running_compiler() as compile_sources:
        if failure := first_failure(compile_sources(sources), TESTS):
            sys.exit(f"{failure} fails with no fault planted.")
        for name in names:
            artifacts = compile_sources(mutate(sources, MUTANTS[name]))
            likely, test = likely_test(MUTANTS[name])
            others = [path for path in TESTS if path != likely]
            failure = first_failure(artifacts, [likely], test) or first_failure(artifacts, others)
            print(f"{name:36} {failure or 'SURVIVED'}", flush=True)
            caught += failure is not None
    print(f"{caught} of {len(names)} faults were caught, in {sum(os.times()[:4]):.0f} s of CPU.")
    sys.exit(caught < len(names))


if __name__ == "__main__":
    main()
