"""The record of a deployment: what was meant, what was sent, and what an explorer needs."""

import hashlib
import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Self

from triobol.chain.rpc.records import checksummed
from triobol.court.builds import compiler_version, load_artifact, standard_input
from triobol.court.deployment.plan import CourtPlan
from triobol.errors import InputError
from triobol.files.atomic import FORMAT, write_json
from triobol.files.documents import read_document
from triobol.version import VERSION

RANDOMNESS, COURT, ESCROW = "randomness", "court", "escrow"
DEFAULT_FOLDER = Path("deployments")
MAX_RECORD_BYTES = 20_000_000


@dataclass(frozen=True, slots=True)
class Part:
    """One contract. Until its receipt is seen, `block` is the head at the time of sending."""

    contract: str
    address: str
    constructor_arguments: str
    block: int
    transaction: str | None = None
    gas_used: int | None = None


@dataclass(slots=True)
class Record:
    """`tables` has each table's name and details. `complete` is set after the read-back."""

    chain_id: int
    deployer: str
    plan: Mapping[str, Any]
    unit_wei: int
    tables: Sequence[Mapping[str, Any]]
    findings: Sequence[Mapping[str, Any]] = ()
    parts: dict[str, Part] = field(default_factory=dict)
    complete: bool = False

    @property
    def court(self) -> Part | None:
        return self.parts.get(COURT) if self.complete else None

    @property
    def escrow(self) -> Part | None:
        return self.parts.get(ESCROW) if self.complete else None

    def describe(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "version": VERSION,
            "address": self.court and self.court.address,
            "escrow": self.escrow and self.escrow.address,
            "chain_id": self.chain_id,
            "deployer": self.deployer,
            "complete": self.complete,
            "unit_wei": str(self.unit_wei),
            "compiler": compiler_version(),
            "contracts": {
                name: {**asdict(part), "source": load_artifact(part.contract).source_name}
                for name, part in self.parts.items()
            },
            "findings": list(self.findings),
            "tables": list(self.tables),
            "plan": self.plan,
        }

    def write(self, path: Path) -> None:
        write_json(path, self.describe())

    @classmethod
    def read(cls, path: Path) -> Self:
        document = read_document(path, MAX_RECORD_BYTES)
        try:
            return cls(
                chain_id=int(document["chain_id"]),
                deployer=checksummed(document["deployer"]),
                plan=dict(document["plan"]),
                unit_wei=int(document["unit_wei"]),
                tables=[dict(table) for table in document["tables"]],
                findings=list(document["findings"]),
                parts={name: _part(part) for name, part in document["contracts"].items()},
                complete=document["complete"] is True,
            )
        except (AttributeError, KeyError, OverflowError, TypeError, ValueError):
            raise InputError(f"{path} is not a record written by `triobol deploy`.") from None


def default_path(chain_id: int, deployer: str, plan: CourtPlan) -> Path:
    """Named after what is deployed, so that the same command finds it again."""
    identity = json.dumps([deployer, plan.describe()]).encode() + load_artifact("Court").bytecode
    return DEFAULT_FOLDER / f"{chain_id}-{hashlib.sha256(identity).hexdigest()[:8]}.json"


def compiler_input_path(record: Path) -> Path:
    return record.with_name(re.sub(r"\.json$", "", record.name) + ".solc-input.json")


def write_compiler_input(record: Path) -> None:
    write_json(compiler_input_path(record), standard_input())


def _part(fields: Mapping[str, Any]) -> Part:
    if fields["contract"] not in ("BlockhashRandomness", "PaymentTable", "Court", "Escrow"):
        raise ValueError(fields["contract"])
    return Part(
        contract=fields["contract"],
        address=checksummed(fields["address"]),
        constructor_arguments=fields["constructor_arguments"],
        block=max(0, int(fields["block"])),
        transaction=fields["transaction"],
        gas_used=fields["gas_used"],
    )
