"""Halmos proves the claims in proofs/ for every table of up to PROOF_SEATS seats."""

import json
import math
import os
import shlex
import shutil
import subprocess

from deploy.compile import ROOT, find_solc
from tests.assurance.tools import require

PROOF_SEATS = int(os.environ.get("PROOF_SEATS", 3))
PROOFS = "tests/assurance/proofs"
PROVED, REFUTED = 0, 1


def test_the_fee_covers_every_tally_and_hiding_a_vote_never_pays(tmp_path):
    for folder in (PROOFS, "contracts/libraries"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    (tmp_path / "foundry.toml").write_text(
        f"[profile.default]\nsrc = '{PROOFS}'\nsolc = '{find_solc()}'\noffline = true\n"
        "evm_version = 'cancun'\nvia_ir = true\noptimizer = true\n[lint]\nlint_on_build = false\n"
    )
    lengths = ",".join(str(seats) for seats in range(1, PROOF_SEATS + 1))
    options = {
        "--array-lengths": f"entries={{{lengths}}},otherEntries={{{lengths}}}",
        "--solver-command": shlex.join([require("python"), f"{tmp_path / PROOFS}/solver.py"]),
        "--solver-timeout-assertion": "5m",
        "--solver-threads": "2",
        "--loop": str(math.comb(PROOF_SEATS + 3, 3)),  # The longest loop is over the tallies.
        "--json-output": "results.json",
    }
    run = subprocess.run(
        [require("halmos"), "--no-status", *(word for pair in options.items() for word in pair)],
        cwd=tmp_path,
        env=os.environ | {"PATH": f"{require('forge').parent}{os.pathsep}{os.environ['PATH']}"},
        capture_output=True,
        text=True,
    )
    print(run.stdout, run.stderr)
    (results,) = json.loads((tmp_path / "results.json").read_text())["test_results"].values()
    assert {result["name"].split("(")[0]: result["exitcode"] for result in results} == {
        "check_boundsHoldEveryEntryAndZero": PROVED,
        "check_payStaysWithinTheBounds": PROVED,
        "check_aRefusalGetsTheLeastOnOffer": PROVED,
        "check_feeCoversEveryTallyOfThreeSides": PROVED,
        "check_unanimityIsDearest": REFUTED,
    }
    # A loop that Halmos cut short would leave some tables untried.
    assert not any(result["num_bounded_loops"] for result in results)
