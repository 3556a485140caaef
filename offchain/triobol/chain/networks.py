"""Chains by name, as `--chain` takes them."""

from triobol.errors import InputError

CHAIN_IDS = {
    "mainnet": 1,
    "optimism": 10,
    "gnosis": 100,
    "dev": 1337,
    "base": 8453,
    "chiado": 10200,
    "anvil": 31337,
    "arbitrum": 42161,
    "base-sepolia": 84532,
    "arbitrum-sepolia": 421614,
    "hoodi": 560048,
    "sepolia": 11155111,
    "optimism-sepolia": 11155420,
}
DEVELOPMENT_CHAIN_IDS = frozenset({CHAIN_IDS["dev"], CHAIN_IDS["anvil"]})


def parse_chain(text: str) -> int:
    name = text.strip().lower()
    if name.isdecimal() and len(name) < 20 and int(name) > 0:
        return int(name)
    if name not in CHAIN_IDS:
        raise InputError(
            f"Unknown chain {text!r}. Give a chain id, or one of: {', '.join(sorted(CHAIN_IDS))}."
        )
    return CHAIN_IDS[name]


def describe_chain(chain_id: int) -> str:
    names = [name for name, known in CHAIN_IDS.items() if known == chain_id]
    return f"chain {chain_id} ({names[0]})" if names else f"chain {chain_id}"
