"""The record of a deployment: what was meant, what was sent, and what an explorer needs."""

import hashlib
import json
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Self

from triobol import checks
from triobol.chain.rpc.records import checksummed, from_hex, to_hex
from triobol.court.builds import (
    CURRENT,
    FIRST,
    compiler_version,
    load_artifact,
    releases_with,
    standard_input,
)
from triobol.court.deployment.plan import FIRST_RELEASE_TERMS, CourtPlan
from triobol.errors import InputError
from triobol.files.atomic import FORMAT, write_json
from triobol.files.documents import read_document
from triobol.version import VERSION

RANDOMNESS, COURT, ESCROW = "randomness", "court", "escrow"
DEFAULT_FOLDER = Path("deployments")
MAX_RECORD_BYTES = 20_000_000
CONTRACTS = ("BlockhashRandomness", "DrandRandomness", "PaymentTable", "Court", "Escrow")
# The first release would misread a record that departs from it in these, so it is made to refuse.
NEWER_FORMAT, NEWER_TERMS = 2, ("choices", "payments_by_choice_wei", "drand_delay")


@dataclass(frozen=True, slots=True)
class Part:
    """One contract. Until its receipt is seen, `block` is the head at the time of sending."""

    contract: str
    address: str
    constructor_arguments: str
    block: int
    transaction: str | None = None
    gas_used: int | None = None

    def creation_codes(self) -> list[bytes]:
        """What may have been sent, by this release or an earlier one."""
        builds = (load_artifact(self.contract, each) for each in releases_with(self.contract))
        return [build.bytecode + from_hex(self.constructor_arguments) for build in builds]

    def describe(self) -> dict[str, Any]:
        return {
            **asdict(self),
            "explorer_arguments": self.constructor_arguments.removeprefix("0x"),
            "source": load_artifact(self.contract).source_name,
        }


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
        is_newer = any(self.plan[term] != FIRST_RELEASE_TERMS[term] for term in NEWER_TERMS)
        return {
            "format": NEWER_FORMAT if is_newer else FORMAT,
            "version": VERSION,
            "address": self.court and self.court.address,
            "escrow": self.escrow and self.escrow.address,
            "chain_id": self.chain_id,
            "deployer": self.deployer,
            "complete": self.complete,
            "unit_wei": str(self.unit_wei),
            "compiler": compiler_version(),
            "contracts": {name: part.describe() for name, part in self.parts.items()},
            "findings": list(self.findings),
            "tables": list(self.tables),
            "plan": self.plan,
        }

    def write(self, path: Path) -> None:
        write_json(path, self.describe())

    @classmethod
    def read(cls, path: Path) -> Self:
        document = read_document(path, MAX_RECORD_BYTES, newest=NEWER_FORMAT)
        try:
            return cls(
                chain_id=int(document["chain_id"]),
                deployer=checksummed(document["deployer"]),
                plan=FIRST_RELEASE_TERMS | dict(document["plan"]),
                unit_wei=checks.whole_number("unit_wei", int(document["unit_wei"]), 1, 2**256),
                tables=[dict(table) for table in document["tables"]],
                findings=list(document["findings"]),
                parts={name: _part(part) for name, part in document["contracts"].items()},
                complete=document["complete"] is True,
            )
        except (AttributeError, KeyError, OverflowError, TypeError, ValueError):
            raise InputError(f"{path} is not a record written by `triobol deploy`.") from None


def default_path(chain_id: int, deployer: str, plan: CourtPlan) -> Path:
    """Named after what is deployed, so that the same command finds it, even after an upgrade."""

    def path(terms: Mapping[str, Any], release: str) -> Path:
        identity = json.dumps([deployer, terms]).encode() + load_artifact("Court", release).bytecode
        return DEFAULT_FOLDER / f"{chain_id}-{hashlib.sha256(identity).hexdigest()[:8]}.json"

    terms = plan.describe()
    earlier = path(
        {k: v for k, v in terms.items() if (k, v) not in FIRST_RELEASE_TERMS.items()}, FIRST
    )
    return earlier if earlier.exists() else path(terms, CURRENT)


def compiler_input_path(record: Path, release: str | None = None) -> Path:
    """Without a `release`, that of the court's own."""
    stem = re.sub(r"\.json$", "", record.name)
    return record.with_name(".".join(filter(None, (stem, release, "solc-input.json"))))


def write_compiler_inputs(record: Path, of_court: str, releases: Iterable[str]) -> None:
    """One for each release. There are two where one finished what another began."""
    for release in set(releases):
        path = compiler_input_path(record, None if release == of_court else release)
        write_json(path, standard_input(release))


def _part(fields: Mapping[str, Any]) -> Part:
    if fields["contract"] not in CONTRACTS:
        raise ValueError(fields["contract"])
    return Part(
        contract=fields["contract"],
        address=checksummed(fields["address"]),
        constructor_arguments=to_hex(from_hex(fields["constructor_arguments"])),
        block=max(0, int(fields["block"])),
        transaction=fields["transaction"],
        gas_used=fields["gas_used"] and int(fields["gas_used"]),
    )
