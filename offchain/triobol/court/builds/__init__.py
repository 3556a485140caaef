"""The compiled contracts. `make contracts` writes the JSON files beside this one."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any, Self


@dataclass(frozen=True, slots=True)
class Artifact:
    """`immutable_references` gives, by name, each start and length that deployment fills in."""

    source_name: str
    compiler: str
    abi: list[dict[str, Any]]
    bytecode: bytes
    deployed_bytecode: bytes
    immutable_references: Mapping[str, tuple[tuple[int, int], ...]]

    @classmethod
    def parse(cls, document: Mapping[str, Any]) -> Self:
        deployed = document["deployedBytecode"]
        return cls(
            source_name=document["sourceName"],
            compiler=document["compiler"],
            abi=document["abi"],
            bytecode=bytes.fromhex(document["bytecode"]["object"][2:]),
            deployed_bytecode=bytes.fromhex(deployed["object"][2:]),
            immutable_references={
                name: tuple((place["start"], place["length"]) for place in places)
                for name, places in deployed["immutableReferences"].items()
            },
        )


@cache
def load_artifact(contract: str) -> Artifact:
    return Artifact.parse(_read(contract))


def compiler_version() -> str:
    """As explorers name it: v0.8.x+commit.xxxxxxxx."""
    return f"v{load_artifact('Court').compiler}"


def standard_input() -> dict[str, Any]:
    """What the compiler was given, from which an explorer verifies a contract."""
    return _read("solc-input")


def _read(name: str) -> dict[str, Any]:
    return dict(json.loads((files(__name__) / f"{name}.json").read_bytes()))
