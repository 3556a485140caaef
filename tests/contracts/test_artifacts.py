import sys

import pytest

from deploy import compile as compiler
from triobol.court.builds import compiler_version, load_artifact, standard_input


def test_shipped_artifacts_are_a_fresh_compile():
    shipped = {path.name: path.read_text("utf-8") for path in compiler.ARTIFACTS.glob("*.json")}
    fresh = compiler.build(compiler.read_sources())
    stale = sorted(name for name in shipped | fresh if shipped.get(name) != fresh.get(name))
    assert not stale, "run `make contracts`"
    assert standard_input()["sources"].keys() == compiler.read_sources().keys()
    assert compiler_version().startswith(f"v{compiler.SOLC_VERSION}+commit.")


@pytest.mark.parametrize("name", compiler.SHIPPED)
def test_code_fits_the_size_limits(name):
    assert len(load_artifact(name).deployed_bytecode) <= 24_576  # EIP-170
    assert len(load_artifact(name).bytecode) + 32 * 1003 * (name == "PaymentTable") <= 49_152


def test_a_warning_fails_the_build():
    source = "// SPDX-License-Identifier: MIT\npragma solidity *;\ncontract A { fallback() external { uint x; } }"  # noqa: E501
    with pytest.raises(compiler.CompileError, match="Unused local variable"):
        compiler.compile_input(compiler.standard_input({"A.sol": source}))


@pytest.mark.skipif(sys.platform == "win32", reason="needs a shell script")
@pytest.mark.parametrize("version", [compiler.SOLC_VERSION, "0.8.19", None])
def test_a_native_compiler_is_used_only_at_the_pinned_version(version, tmp_path, monkeypatch):
    native = tmp_path / "solc"
    script = f"echo 'Version: {version}+commit.00000000.Linux.g++'" if version else "exit 1"
    native.write_text(f"#!/bin/sh\n{script}\n")
    native.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("SOLCX_BINARY_PATH", str(tmp_path))
    assert compiler.find_solc() == (native if version == compiler.SOLC_VERSION else compiler.SHIM)
