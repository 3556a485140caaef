"""Courts in Kleros's own configuration files, version 1 or 2."""

from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

from triobol.amounts import MAX_WEI, WEI_PER_ETHER
from triobol.errors import InputError
from triobol.files.documents import MAX_DOCUMENT_BYTES, naming, parse_json, read_bytes
from triobol.files.tabular.cells import folded, quoted, tidy

_ALPHA_DIVISOR = 10_000
_ROOT_NAME = "General Court"


@dataclass(frozen=True)
class KlerosCourt:
    """A seat's fee in wei of its network's coin, and its stake at risk in wei of the PNK token."""

    id: int
    name: str
    is_root: bool
    fee_wei: int
    stake_token_wei: int

    def stake_wei(self, token_price_wei: int) -> Fraction:
        """The stake at risk in wei of that coin, at this price for one token."""
        return Fraction(self.stake_token_wei * token_price_wei, WEI_PER_ETHER)


def read_court(path: Path, wanted: str | None = None) -> KlerosCourt:
    """The court with this id or name; by default the General Court, or the file's only one."""
    document = parse_json(read_bytes(path, MAX_DOCUMENT_BYTES), path)
    with naming(path):
        entries = document if isinstance(document, list) else [document]
        courts = [_court(entry, number) for number, entry in enumerate(entries, start=1)]
        if wanted is None:
            found = [court for court in courts if court.is_root or len(courts) == 1]
            found = found or [court for court in courts if _is_called(court, _ROOT_NAME)]
        else:
            found = [court for court in courts if _is_called(court, wanted)]
        if len(found) != 1:
            listed = ", ".join(f"{court.id} {court.name}".strip() for court in found or courts)
            raise InputError(
                f"{'several courts match' if found else 'no court matches'} "
                f"{quoted(wanted or _ROOT_NAME)}. Give --kleros-court one of: {listed or '(none)'}."
            )
        return found[0]


def _is_called(court: KlerosCourt, wanted: str) -> bool:
    name = folded(court.name)
    return folded(wanted) in {str(court.id), name, name.removesuffix(" court")} - {""}


def _court(entry: Any, number: int) -> KlerosCourt:
    with naming(f"entry {number}"):
        if not isinstance(entry, dict):
            raise InputError("expected a court, with id, feeForJuror, minStake and alpha.")
        fields = {folded(key).replace("_", ""): value for key, value in entry.items()}
        court_id = _whole(fields, "id")
        # The General Court is its own parent, except on some test networks, whose files name it.
        is_root = fields.get("parent") is not None and _whole(fields, "parent") == court_id
        return KlerosCourt(
            id=court_id,
            name=tidy(str(fields.get("name") or (_ROOT_NAME if is_root else ""))),
            is_root=is_root,
            fee_wei=_whole(fields, "feeForJuror"),
            stake_token_wei=_whole(fields, "minStake") * _whole(fields, "alpha") // _ALPHA_DIVISOR,
        )


def _whole(fields: dict[str, Any], key: str) -> int:
    value = fields.get(key.lower())
    if value is None:
        raise InputError(f'"{key}" is missing. Is this one of Kleros\'s courts.*.json files?')
    # JavaScript writes large numbers as 2.3e+21.
    text = f"{Fraction(repr(value))}" if isinstance(value, float) and abs(value) < 1e78 else value
    digits = str(text).strip()
    if not (digits.isascii() and digits.isdigit() and len(digits) < 80 and int(digits) <= MAX_WEI):
        raise InputError(f'"{key}" must be a whole number of at least 0, not {value!r:.40}.')
    return int(digits)
