"""Reading the blocks, receipts, logs and past states of an eth-tester chain.

eth-tester finds a receipt or a log by decoding every block back from the head, which slows a long
game down. py-evm keeps an index of transactions and a bloom filter for each block, so we use those.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from eth.abc import BlockAPI, BlockHeaderAPI, MiningChainAPI, StateAPI
from eth.exceptions import HeaderNotFound, TransactionNotFound
from eth_bloom.bloom import BloomFilter

from triobol.chain.rpc.records import Json, from_hex
from triobol.chain.tester import wire
from triobol.chain.tester.refusals import RefusalError

# A tag such as "latest", a number or a hash.
BlockName = str | int

REMEMBERED_BLOCKS = 64
HASH_LENGTH = len("0x") + 64


@dataclass(frozen=True, slots=True)
class _Decoded:
    block: BlockAPI
    summary: Json
    receipts: list[Json]


class History:
    """Whatever it remembers goes by a block's hash, so a return to a snapshot misleads nothing."""

    def __init__(self, backend: Any) -> None:
        self._backend = backend
        self._decoded = lru_cache(REMEMBERED_BLOCKS)(self._decode)
        self._state_after = lru_cache(2)(self._free_state)

    @property
    def chain(self) -> MiningChainAPI:
        return self._backend.chain  # type: ignore[no-any-return]

    def header(self, name: BlockName = "latest") -> BlockHeaderAPI:
        if header := self._find_header(name):
            return header
        raise RefusalError(f"no block {name}")

    def state(self, name: BlockName = "latest") -> StateAPI:
        """The state that a block left, in which gas is free. It must be left as it is found."""
        return self._state_after(self.header(name))

    def block(self, name: BlockName, full: bool = False) -> Json | None:
        if name == "pending":
            return wire.block_json(self.chain.get_block(), is_pending=True)
        if not (header := self._find_header(name)):
            return None
        found = self._decoded(header)
        if not full:
            return found.summary
        numbered = enumerate(found.block.transactions)
        return found.summary | {
            "transactions": [wire.transaction_json(found.block, each, i) for i, each in numbered]
        }

    def transaction(self, transaction_hash: str) -> Json | None:
        if not (place := self._locate(transaction_hash)):
            return None
        found, index = place
        return wire.transaction_json(found.block, found.block.transactions[index], index)

    def receipt(self, transaction_hash: str) -> Json | None:
        place = self._locate(transaction_hash)
        return place[0].receipts[place[1]] if place else None

    def logs(self, query: Json) -> list[Json]:
        first, last = (
            self.header(query.get("blockHash") or query.get(end, "latest")).block_number
            for end in ("fromBlock", "toBlock")
        )
        wanted = [
            _alternatives(each) for each in (query.get("address"), *(query.get("topics") or ()))
        ]
        headers = filter(None, map(self._find_header, range(first, last + 1)))
        return [
            log
            for header in headers
            if _may_hold(header, wanted)
            for receipt in self._decoded(header).receipts
            for log in receipt["logs"]
            if _matches([log["address"], *log["topics"]], wanted)
        ]

    def _find_header(self, name: BlockName) -> BlockHeaderAPI | None:
        chain: Any = self.chain
        if name == "pending":
            return self.chain.header
        latest = chain.header.block_number - 1
        try:
            if isinstance(name, str) and len(name) == HASH_LENGTH:
                return chain.get_block_header_by_hash(from_hex(name))  # type: ignore[no-any-return]
            tags = {"earliest": 0, "latest": latest, "safe": latest, "finalized": latest}
            number = (
                tags[name] if isinstance(name, str) and name in tags else wire.from_quantity(name)
            )
            return chain.get_canonical_block_header_by_number(number) if number <= latest else None
        except HeaderNotFound:
            return None

    def _locate(self, transaction_hash: str) -> tuple[_Decoded, int] | None:
        wanted: Any = from_hex(transaction_hash)
        try:
            number, index = self.chain.get_canonical_transaction_index(wanted)
        except TransactionNotFound:
            return None
        # The stock backend leaves the index as it was when it returns to a snapshot.
        if not (header := self._find_header(number)):
            return None
        found = self._decoded(header)
        there = found.block.transactions[index : index + 1]
        return (found, index) if there and there[0].hash == wanted else None

    def _decode(self, header: BlockHeaderAPI) -> _Decoded:
        block, receipts = getattr(self._backend, "last_mined", None) or (None, ())
        if block is None or block.hash != header.hash:
            block = self.chain.get_block_by_header(header)
            receipts = block.get_receipts(self.chain.chaindb)
        summary = wire.block_json(block, is_pending=False)
        return _Decoded(block, summary, wire.receipts_json(block, receipts, self.chain.get_vm()))

    def _free_state(self, header: BlockHeaderAPI) -> StateAPI:
        return self.chain.get_vm(header.copy(base_fee_per_gas=0)).state


def _alternatives(choice: str | list[str | None] | None) -> set[str]:
    """The values that one position of a log filter accepts. None at all means any."""
    choices = choice if isinstance(choice, list | tuple) else [choice]
    return set() if None in choices else {str(each).lower() for each in choices}


def _may_hold(header: BlockHeaderAPI, wanted: list[set[str]]) -> bool:
    bloom = BloomFilter(header.bloom)
    return all(any(from_hex(each) in bloom for each in choices) for choices in wanted if choices)


def _matches(values: list[str], wanted: list[set[str]]) -> bool:
    pairs = zip(values, wanted, strict=False)
    return len(values) >= len(wanted) and all(not want or have in want for have, want in pairs)
