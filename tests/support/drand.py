"""Two rounds that quicknet really signed, and a beacon whose key the tests hold."""

from hashlib import sha256

from py_ecc.bls.hash_to_curve import hash_to_G1
from py_ecc.bls.point_compression import compress_G1
from py_ecc.optimized_bls12_381 import G2, multiply, normalize

from triobol.court.beacon import Beacon

DOMAIN = b"BLS_SIG_BLS12381G1_XMD:SHA-256_SSWU_RO_NUL_"
# As quoted by randa-mu/bls-solidity (MIT).
REAL_ROUNDS = {
    20791007: bytes.fromhex(
        "8d2c8bbc37170dbacc5e280a21d4e195cff5f32a19fd6a58"
        "633fa4e4670478b5fb39bc13dd8f8c4372c5a76191198ac5"
    ),
    20905307: bytes.fromhex(
        "8a60486975062d9f06633c284cf1a7b46fb343f56f329f18"
        "0530ca40a9e86320244f4fbfc37ae866cf25ef499665a31f"
    ),
}


class OwnBeacon:
    """It signs as quicknet does, with py_ecc. A short secret keeps that quick."""

    def __init__(self, genesis_time, period=3, secret=0xD4A2D):
        self._secret = secret
        x, y = normalize(multiply(G2, secret))
        key = b"".join(int(part).to_bytes(64) for part in (*x.coeffs, *y.coeffs))
        self.beacon = Beacon(key, genesis_time, period)

    def sign(self, round):
        """The 48 bytes that a relay would serve."""
        point = hash_to_G1(sha256(round.to_bytes(8)).digest(), DOMAIN, sha256)
        return compress_G1(multiply(point, self._secret)).to_bytes(48)
