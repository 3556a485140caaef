"""Plant the faults of mutants.toml one at a time, and see whether the tests catch each.

`python -m tests.assurance.mutants [NAME ...]` works on copies, and exits 1 if a fault survives.
"""

import argparse
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import tomllib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from deploy.compile import (
    ARTIFACTS,
    ROOT,
    SETTINGS,
    SHIPPED,
    compile_input,
    read_sources,
    standard_input,
)

MUTANTS = tomllib.loads(Path(__file__).with_name("mutants.toml").read_text())
# The comparison with a fresh compile would catch every fault, and so show nothing.
TESTS = [
    *(
        path
        for path in sorted(ROOT.glob("tests/contracts/test_*.py"))
        if "artifacts" not in path.name
    ),
    ROOT / "tests/assurance/test_walk.py",
]
# Several times quicker to compile than what ships.
QUICK = SETTINGS | {"viaIR": False, "optimizer": {"enabled": True, "runs": 1}}
TESTS_FAILED = 1


def mutate(sources, mutant):
    name = f"contracts/{mutant['file']}.sol"
    assert sources[name].count(mutant["old"]) == 1, f"{mutant['old']!r} is not once in {name}"
    return sources | {name: sources[name].replace(mutant["old"], mutant["new"])}


def first_failure(sources, likely=""):
    """The first test that fails on these contracts, or None."""
    artifacts = compile_input(standard_input(sources, QUICK))
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder)
        for name in ("contracts", "deploy", "offchain", "tests"):
            shutil.copytree(ROOT / name, copy / name)
        for name in ("pyproject.toml", "package.json", "node_modules"):
            (copy / name).symlink_to(ROOT / name)
        for name in SHIPPED:
            (copy / ARTIFACTS.relative_to(ROOT) / f"{name}.json").write_text(
                json.dumps(artifacts[name])
            )
        tests = sorted(TESTS, key=lambda path: path.stem != f"test_{likely}")
        run = subprocess.run(
            [
                sys.executable,
                "-m",
                "pytest",
                "-x",
                "-q",
                *(path.relative_to(ROOT) for path in tests),
            ],
            cwd=copy,
            env=os.environ | {"PYTHONPATH": str(copy / "offchain")},
            capture_output=True,
            text=True,
        )
    assert run.returncode in (0, TESTS_FAILED), run.stdout + run.stderr
    return (
        re.search(r"^(?:FAILED|ERROR) (\S+)", run.stdout, re.MULTILINE)[1]
        if run.returncode
        else None
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME")
    parser.add_argument("--workers", type=int, default=os.cpu_count())
    arguments = parser.parse_args()
    sources = read_sources()
    chosen = {name: mutate(sources, MUTANTS[name]) for name in arguments.names or MUTANTS}
    if failure := first_failure(sources):
        sys.exit(f"{failure} fails with no fault planted.")

    def trial(name):
        failure = first_failure(chosen[name], MUTANTS[name]["likely"])
        print(f"{name:36} {failure or 'SURVIVED'}", flush=True)
        return failure is not None

    with ThreadPoolExecutor(arguments.workers) as pool:
        caught = sum(pool.map(trial, chosen))
    print(f"{caught} of {len(chosen)} faults were caught.")
    sys.exit(caught < len(chosen))


if __name__ == "__main__":
    main()
