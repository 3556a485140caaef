// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

/// @title BLS signatures on G1 of BLS12-381, by the precompiles of EIP-2537
/// @dev Encodings are that standard's: a field element takes two words, a point of G1 four, and a key on G2 eight.
library Bls {
    address private constant MODEXP = address(0x05);
    address private constant G1_ADD = address(0x0b);
    address private constant PAIRING_CHECK = address(0x0f);
    address private constant MAP_TO_G1 = address(0x10);
    /// @dev A precompile burns all that it is given on a bad point. The dearest call here needs 102,900.
    uint256 private constant PRECOMPILE_GAS = 500_000;

    /// @dev The field's modulus p, in two words.
    uint256 private constant P_HIGH = 0x1a0111ea397fe69a4b1ba7b6434bacd7;
    uint256 private constant P_LOW = 0x64774b84f38512bf6730d2a0f6b0f6241eabfffeb153ffffb9feffffffffaaab;
    /// @dev (p + 1) / 4. A square, raised to it, gives its root.
    bytes private constant ROOT_EXPONENT =
        hex"0680447a8e5ff9a692c6e9ed90d2eb35d91dd2e13ce144afd9cc34a83dac3d8907aaffffac54ffffee7fbfffffffeaab";
    bytes private constant MINUS_G2 =
        hex"00000000000000000000000000000000024aa2b2f08f0a91260805272dc51051"
        hex"c6e47ad4fa403b02b4510b647ae3d1770bac0326a805bbefd48056c8c121bdb8"
        hex"0000000000000000000000000000000013e02b6052719f607dacd3a088274f65"
        hex"596bd0d09920b61ab5da61bbdc7f5049334cf11213945d57e5ac7d055d042b7e"
        hex"000000000000000000000000000000000d1b3cc2c7027888be51d9ef691d77bc"
        hex"b679afda66c73f17f9ee3837a55024f78c71363275a75d75d86bab79f74782aa"
        hex"0000000000000000000000000000000013fa4d4a0ad8b1ce186ed5061789213d"
        hex"993923066dddaf1040bc3ff59f825c78df74f2d75467e25e0f55f8a00fa030ed";
    /// @dev RFC 9380's tag for this scheme, followed by its length.
    bytes private constant DOMAIN = "BLS_SIG_BLS12381G1_XMD:SHA-256_SSWU_RO_NUL_\x2b";

    /// @notice Whether the compressed `signature` is that of `message` by `key`. Only one string of bytes can be.
    /// @dev The pairing refuses a coordinate of p or more, and a point that is off the curve or outside its subgroup.
    function isValid(bytes calldata signature, bytes32 message, bytes memory key) internal view returns (bool) {
        // The top three bits say: compressed, not the point at infinity, and which of the two roots y is.
        if (signature.length != 48 || signature[0] & 0xc0 != 0x80) return false;
        return _pairsToOne(bytes.concat(_decompress(signature), MINUS_G2, _hashToCurve(message), key));
    }

    function isSupported() internal view returns (bool) {
        return _call(MAP_TO_G1, new bytes(64)).length == 128;
    }

    /// @dev Any point of G2 pairs to one with the point at infinity, which is all zeros, and which is no key itself.
    function isKey(bytes memory key) internal view returns (bool) {
        if (key.length != 256 || keccak256(key) == keccak256(new bytes(256))) return false;
        return _pairsToOne(bytes.concat(new bytes(128), key));
    }

    /// @dev Solves y^2 = x^3 + 4. If there is no root, the result is off the curve.
    function _decompress(bytes calldata signature) private view returns (bytes memory point) {
        bytes memory x = abi.encode(uint128(bytes16(signature)) & (2 ** 125 - 1), bytes32(signature[16:]));
        (uint256 high, uint256 low) = abi.decode(_power(x, hex"03"), (uint256, uint256));
        // The low words wrap around, and carry to the high ones.
        unchecked {
            bytes memory square = abi.encode(low + 4 < low ? high + 1 : high, low + 4);
            (high, low) = abi.decode(_power(square, ROOT_EXPONENT), (uint256, uint256));
            (uint256 otherHigh, uint256 otherLow) = (P_HIGH - high - (low > P_LOW ? 1 : 0), P_LOW - low);
            bool isLarger = high > otherHigh || (high == otherHigh && low > otherLow);
            if (isLarger != (signature[0] & 0x20 != 0)) (high, low) = (otherHigh, otherLow);
        }
        return abi.encodePacked(x, high, low);
    }

    /// @dev RFC 9380: expand the message to 128 bytes, read them as two field elements, map both, and add.
    function _hashToCurve(bytes32 message) private view returns (bytes memory point) {
        bytes32 start = sha256(abi.encodePacked(new bytes(64), message, uint16(128), uint8(0), DOMAIN));
        bytes32[5] memory words;
        for (uint8 i = 1; i <= 4; ++i) words[i] = sha256(abi.encodePacked(start ^ words[i - 1], i, DOMAIN));
        return _call(G1_ADD, bytes.concat(_map(words[1], words[2]), _map(words[3], words[4])));
    }

    function _map(bytes32 high, bytes32 low) private view returns (bytes memory point) {
        return _call(MAP_TO_G1, _power(abi.encode(high, low), hex"01"));
    }

    /// @dev Modulo p.
    function _power(bytes memory base, bytes memory exponent) private view returns (bytes memory) {
        return
            _call(MODEXP, abi.encodePacked(base.length, exponent.length, uint256(64), base, exponent, P_HIGH, P_LOW));
    }

    function _pairsToOne(bytes memory pairs) private view returns (bool) {
        return uint256(bytes32(_call(PAIRING_CHECK, pairs))) == 1;
    }

    /// @dev A call that fails gives no bytes. The next precompile refuses that length, so it never passes for a point.
    function _call(address precompile, bytes memory input) private view returns (bytes memory) {
        (bool isDone, bytes memory output) = precompile.staticcall{gas: PRECOMPILE_GAS}(input);
        return isDone ? output : new bytes(0);
    }
}
