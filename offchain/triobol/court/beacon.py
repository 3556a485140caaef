"""A drand beacon, as `DrandRandomness` knows it."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Beacon:
    """`public_key` is a point of G2 as EIP-2537 encodes it. Round 1 is signed at `genesis_time`."""

    public_key: bytes
    genesis_time: int
    period: int


# The League of Entropy's quicknet, as drand/drand-client publishes it.
QUICKNET_CHAIN_HASH = "52db9ba70e0cc0f6eaf7803dd07447a1f5477735fd3f661792ba94600c84e971"
QUICKNET = Beacon(
    public_key=bytes.fromhex(
        "000000000000000000000000000000000d1fec758c921cc22b0e17e63aaf4bcb"
        "5ed66304de9cf809bd274ca73bab4af5a6e9c76a4bc09e76eae8991ef5ece45a"
        "0000000000000000000000000000000003cf0f2896adee7eb8b5f01fcad39122"
        "12c437e0073e911fb90022d3e760183c8c4b450b6a0a6c3ac6a5776a2d106451"
        "000000000000000000000000000000000e5db2b6bfbb01c867749cadffca88b3"
        "6c24f3012ba09fc4d3022c5c37dce0f977d3adb5d183c7477c442b1f04515273"
        "0000000000000000000000000000000001a714f2edb74119a2f2b0d5a7c75ba9"
        "02d163700a61bc224ededd8e63aef7be1aaf8e93d7a9718b047ccddb3eb5d68b"
    ),
    genesis_time=1692803367,
    period=3,
)
