"""Write a release's fixtures with that release's own code.

`python -m tests.compatibility.record COMMIT` reads `analysis.sh` and `chain-guide.sh` in the
folder named after the commit, and writes the rest of that folder.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.compatibility import interface
from tests.compatibility.scripts import run_script

HERE = Path(__file__).parent
ROOT = HERE.parents[1]
# The chain is stored as the guide's first jury leaves it, with every vote still hidden.
LAST_HIDDEN_VOTE = "juror commit 0 2"


def unpack(commit, folder):
    """The release's package, as a folder for PYTHONPATH."""
    archive = subprocess.run(
        ["git", "archive", commit, "offchain"], cwd=ROOT, capture_output=True, check=True
    )
    subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
    return Path(folder, "offchain")


def main(commit):
    from tests.support.anvil import running_anvil

    with tempfile.TemporaryDirectory() as folder, running_anvil() as anvil:
        environment = os.environ | {"PYTHONPATH": f"{unpack(commit, folder)}{os.pathsep}{ROOT}"}
        inner = [sys.executable, "-m", __spec__.name, commit, anvil.url]
        subprocess.run(inner, cwd=tempfile.mkdtemp(dir=folder), env=environment, check=True)


def record(fixtures, url):
    import triobol

    Path("examples").symlink_to(ROOT / "examples")
    runs = {"analysis": list(run_script((fixtures / "analysis.sh").read_text())), "chain": []}
    blocks = None
    for run in run_script((fixtures / "chain-guide.sh").read_text(), url):
        runs["chain"].append(run)
        if run["command"] == LAST_HIDDEN_VOTE and not blocks:
            blocks = _blocks(url)
    artifacts = Path(triobol.__file__).parent.rglob("[A-Z]*.json")
    documents = {
        "flags": interface.flags(),
        "python": interface.python_names(),
        "abi": {
            path.stem: interface.abi_entries(json.loads(path.read_text())["abi"])
            for path in sorted(artifacts)
        },
        "blocks": blocks,
        **{name: [_shortened(run) for run in each] for name, each in runs.items()},
    }
    for name, document in documents.items():
        _write_lines(fixtures / f"{name}.json", document)
    unwanted = shutil.ignore_patterns("examples", "*.png", "*.solc-input.json")
    shutil.copytree(".", fixtures / "stored", ignore=unwanted, dirs_exist_ok=True)


def _blocks(url):
    from web3 import HTTPProvider, Web3

    eth = Web3(HTTPProvider(url)).eth
    return [
        {
            "timestamp": block["timestamp"],
            "transactions": [eth.get_raw_transaction(h).to_0x_hex() for h in block["transactions"]],
        }
        for block in map(eth.get_block, range(eth.block_number + 1))
    ]


def _shortened(value):
    """With only the start of each long list, to keep the fixtures small."""
    if isinstance(value, dict):
        return {key: _shortened(each) for key, each in value.items()}
    return [_shortened(each) for each in value[:16]] if isinstance(value, list) else value


def _write_lines(path, document):
    """JSON with one entry on each line."""
    if isinstance(document, dict):
        entries = [json.dumps({key: value})[1:-1] for key, value in document.items()]
        path.write_text("{\n" + ",\n".join(entries) + "\n}\n")
    else:
        path.write_text("[\n" + ",\n".join(map(json.dumps, document)) + "\n]\n")


if __name__ == "__main__":
    if len(sys.argv) == 2:
        main(sys.argv[1])
    else:
        record(HERE / sys.argv[1], sys.argv[2])
