"""The package keeps the shape that docs/guides/development.md describes."""

import ast
import subprocess
import sys
from pathlib import Path

from tests.conftest import ROOT

PACKAGE = ROOT / "offchain" / "triobol"


def modules_with(found):
    """The modules in which some piece of syntax satisfies `found`."""
    return sorted(
        path.relative_to(PACKAGE).as_posix()
        for path in PACKAGE.rglob("*.py")
        if any(map(found, ast.walk(ast.parse(path.read_bytes()))))
    )


def imports(node, *packages):
    names = [node.module or ""] if isinstance(node, ast.ImportFrom) else []
    names += [each.name for each in node.names] if isinstance(node, ast.Import) else []
    return any(name.split(".")[0] in packages for name in names)


def test_imports_run_one_way():
    linter = Path(sys.executable).with_name("lint-imports")
    result = subprocess.run([linter, "--no-cache"], cwd=ROOT, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout


def test_parsed_arguments_go_no_further_than_the_commands():
    users = modules_with(lambda node: imports(node, "argparse"))
    assert "cli/main.py" in users
    assert [name for name in users if not name.startswith("cli/") or "/render/" in name] == []


def test_no_code_is_made_while_the_program_runs():
    def runs_text(node):
        return isinstance(node, ast.Name) and node.id in ("exec", "eval", "compile")

    assert modules_with(runs_text) == []


def test_py_evm_stays_in_one_place_and_is_used_through_its_public_names():
    users = modules_with(lambda node: imports(node, "eth", "eth_tester"))
    assert users and all(name.startswith("chain/tester") for name in users)

    def reaches_in(node):
        if not isinstance(node, ast.Attribute) or not node.attr.startswith("_"):
            return False
        return not node.attr.endswith("__") and ast.unparse(node.value) != "self"

    assert set(users) & set(modules_with(reaches_in)) == set()
