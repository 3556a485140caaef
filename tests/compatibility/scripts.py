"""Running a shell script's `triobol` lines in this process, which spares a start-up for each."""

import io
import json
import os
import subprocess
from contextlib import redirect_stderr, redirect_stdout
from unittest import mock

_RECORDER = """triobol() { printf '%s\\t' "$ETH_RPC_URL" "$TRIOBOL_COURT" "$@"; echo; }\n"""


def run_script(text, url=""):
    """Yield the words, the exit status and the JSON of each line in turn."""
    from triobol.cli.main import main

    script = _RECORDER + text.replace("http://127.0.0.1:8545", url)
    shell = subprocess.run(["bash", "-ec", script], capture_output=True, text=True, check=True)
    for line in shell.stdout.splitlines():
        node, court, *words = line.split("\t")[:-1]
        variables = {"ETH_RPC_URL": node, "TRIOBOL_COURT": court}
        with (
            mock.patch.dict(os.environ, {key: text for key, text in variables.items() if text}),
            redirect_stdout(io.StringIO()) as output,
            redirect_stderr(io.StringIO()),
        ):
            status = main([*words, "--json"])
        shown = [word for word in words if not word.startswith("--private-key")]
        yield {"command": " ".join(shown), "status": status, "json": _last(output.getvalue())}


def _last(text):
    """The document, or the last of a watcher's lines."""
    try:
        return json.loads(text)
    except json.JSONDecodeError:
        return json.loads(text.splitlines()[-1])
