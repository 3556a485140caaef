"""The compiled contracts, in a folder for each release.

`make contracts` writes current/. The others never change: deployed courts are recognised by them.
"""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any, Self

CURRENT = "current"
FIRST = "b353c61"
RELEASES = (CURRENT, FIRST)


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
def load_artifact(contract: str, release: str = CURRENT) -> Artifact:
    return Artifact.parse(_read(contract, release))


@cache
def releases_with(contract: str) -> tuple[str, ...]:
    return tuple(r for r in RELEASES if (files(__name__) / r / f"{contract}.json").is_file())


def compiler_version(release: str = CURRENT) -> str:
    """As explorers name it: v0.8.x+commit.xxxxxxxx."""
    return f"v{load_artifact('Court', release).compiler}"


def standard_input(release: str = CURRENT) -> dict[str, Any]:
    """What the compiler was given, from which an explorer verifies a contract."""
    return _read("solc-input", release)


def _read(name: str, release: str) -> dict[str, Any]:
    return dict(json.loads((files(__name__) / release / f"{name}.json").read_bytes()))
