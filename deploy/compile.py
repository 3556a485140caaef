"""Compile the contracts into the artifacts that ship in the package: `python -m deploy.compile`."""

import json
import shutil
import subprocess
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import solcx
from solcx.exceptions import SolcError, SolcNotInstalled
from solcx.install import get_executable

ROOT = Path(__file__).resolve().parent.parent
ARTIFACTS = ROOT / "offchain" / "triobol" / "court" / "builds" / "current"
SHIM = ROOT / "deploy" / "solc.js"
SOLC_VERSION = json.loads((ROOT / "package.json").read_text())["devDependencies"]["solc"]
SHIPPED = (
    "BatchReader",
    "BlockhashRandomness",
    "Court",
    "DrandRandomness",
    "Escrow",
    "PaymentTable",
)

SETTINGS = {
    # Later versions may emit opcodes that py-evm lacks.
    "evmVersion": "cancun",
    "viaIR": True,
    "optimizer": {"enabled": True, "runs": 1500},
    # With no hash of the sources in the code, a court still matches after a comment is reworded.
    "metadata": {"bytecodeHash": "none"},
    "outputSelection": {
        "*": {
            "": ["ast"],
            "*": [
                "abi",
                "metadata",
                "evm.bytecode.object",
                "evm.deployedBytecode.object",
                "evm.deployedBytecode.immutableReferences",
            ],
        }
    },
}

Json = dict[str, Any]


class CompileError(Exception):
    pass


def find_solc() -> Path:
    """A native solc of the pinned version if there is one, and otherwise the npm package."""
    try:
        return get_executable(SOLC_VERSION)
    except SolcNotInstalled:
        native = shutil.which("solc")
    if native:
        # It may be a version manager with no compiler chosen, which fails noisily.
        answer = subprocess.run([native, "--version"], capture_output=True, text=True, check=False)
        if f"Version: {SOLC_VERSION}+" in answer.stdout:
            return Path(native)
    if not (ROOT / "node_modules" / "solc").is_dir():
        raise CompileError(f"There is no solc {SOLC_VERSION}. Install it, or run `npm ci`.")
    return SHIM


def read_sources(folder: Path = ROOT / "contracts") -> dict[str, str]:
    return {
        path.relative_to(ROOT).as_posix(): path.read_text(encoding="utf-8")
        for path in sorted(folder.rglob("*.sol"))
    }


def standard_input(sources: Mapping[str, str], settings: Json = SETTINGS) -> Json:
    contents = {name: {"content": text} for name, text in sources.items()}
    return {"language": "Solidity", "sources": contents, "settings": settings}


def compile_input(request: Json) -> dict[str, Json]:
    try:
        output = solcx.compile_standard(request, solc_binary=find_solc())
    except SolcError as error:
        raise CompileError(error.message) from None
    return read_output(output)


def read_output(output: Json) -> dict[str, Json]:
    """An artifact, in Foundry's layout, for each contract with code. A warning is an error."""
    if warnings := [each["formattedMessage"] for each in output.get("errors", ())]:
        raise CompileError("\n".join(warnings))
    names = dict(pair for source in output["sources"].values() for pair in _immutables(source))
    return {
        name: _artifact(source, contract, names)
        for source, contracts in output["contracts"].items()
        for name, contract in contracts.items()
        if contract["evm"]["bytecode"]["object"]
    }


def build(sources: Mapping[str, str]) -> dict[str, str]:
    """The text of each file in the artifacts folder."""
    request = standard_input(sources)
    artifacts = compile_input(request)
    documents = {name: artifacts[name] for name in SHIPPED} | {"solc-input": request}
    return {f"{name}.json": json.dumps(each, indent=1) + "\n" for name, each in documents.items()}


def _immutables(source: Json) -> Iterator[tuple[str, str]]:
    for contract in source["ast"]["nodes"]:
        for member in contract.get("nodes", ()):
            if member.get("mutability") == "immutable":
                yield str(member["id"]), member["name"]


def _artifact(source: str, contract: Json, names: Mapping[str, str]) -> Json:
    deployed = contract["evm"]["deployedBytecode"]
    references = {names[key]: places for key, places in deployed["immutableReferences"].items()}
    return {
        "sourceName": source,
        "compiler": json.loads(contract["metadata"])["compiler"]["version"],
        "abi": contract["abi"],
        "bytecode": {"object": "0x" + contract["evm"]["bytecode"]["object"]},
        "deployedBytecode": {
            "object": "0x" + deployed["object"],
            "immutableReferences": dict(sorted(references.items())),
        },
    }


def main() -> None:
    try:
        files = build(read_sources())
    except CompileError as error:
        sys.exit(str(error))
    for name, text in files.items():
        (ARTIFACTS / name).write_text(text, encoding="utf-8", newline="\n")
    print(f"Wrote {len(files)} files to {ARTIFACTS.relative_to(ROOT)}.")


if __name__ == "__main__":
    main()
