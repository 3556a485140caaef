// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {IRandomness} from "./interfaces/IRandomness.sol";
import {Bls} from "./libraries/Bls.sol";

/// @title Seeds from a drand beacon, such as quicknet
/// @notice A ticket is the number of a round that the beacon has yet to sign. Anyone may post the signature, and a
/// round has only one, so neither the poster nor a block's builder has a say in the seed.
/// @dev For the scheme bls-unchained-g1-rfc9380, on a chain with EIP-2537. Any number of courts can share one source.
/// It assumes that the beacon has begun, and that the chain's clock is less than `delay` behind the beacon's.
contract DrandRandomness is IRandomness {
    /// @notice How long a round can be posted. It is long because an expiry gives a second draw to whoever caused it.
    uint256 public constant LIFETIME = 7 days;
    uint256 private constant MAX_DELAY = 1 days;

    /// @notice When the beacon signed round 1.
    uint256 public immutable genesisTime;
    /// @notice The seconds between rounds.
    uint256 public immutable period;
    /// @notice The fewest seconds from a request to its round.
    uint256 public immutable delay;

    /// @notice The beacon's key: a point of G2, as EIP-2537 encodes it.
    bytes public publicKey;
    mapping(uint64 round => bytes32 seed) private _seeds;

    /// @notice `seed` is the SHA-256 hash of the signature, which drand publishes as the round's randomness.
    event SeedPosted(uint64 indexed round, bytes32 seed);

    error MissingPrecompiles();
    error InvalidBeacon();
    error InvalidDelay(uint256 delay, uint256 maximum);
    error InvalidBeaconSignature(uint64 round);
    error RoundExpired(uint64 round);

    constructor(bytes memory key, uint256 genesis, uint256 roundPeriod, uint256 requestDelay) {
        require(Bls.isSupported(), MissingPrecompiles());
        require(Bls.isKey(key) && roundPeriod > 0 && roundPeriod <= MAX_DELAY, InvalidBeacon());
        require(requestDelay > 0 && requestDelay <= MAX_DELAY, InvalidDelay(requestDelay, MAX_DELAY));
        publicKey = key;
        genesisTime = genesis;
        period = roundPeriod;
        delay = requestDelay;
    }

    /// @notice Records the seed of `round`. Anyone may call. A repeat changes nothing.
    /// @param signature The 48 bytes that a relay serves.
    function post(uint64 round, bytes calldata signature) external {
        if (_seeds[round] != 0) return;
        require(!_isTooLate(round), RoundExpired(round));
        require(verify(round, signature), InvalidBeaconSignature(round));

        bytes32 seed = sha256(signature);
        _seeds[round] = seed;
        emit SeedPosted(round, seed);
    }

    /// @inheritdoc IRandomness
    function request() external view returns (uint64 ticket) {
        return uint64((block.timestamp + delay - genesisTime + period - 1) / period + 1);
    }

    /// @inheritdoc IRandomness
    function seedOf(uint64 ticket) external view returns (SeedStatus status, bytes32 seed) {
        seed = _seeds[ticket];
        if (seed != 0) return (SeedStatus.Ready, seed);
        status = _isTooLate(ticket) ? SeedStatus.Expired : SeedStatus.Pending;
    }

    /// @notice Whether `signature` is the beacon's for `round`, however old.
    function verify(uint64 round, bytes calldata signature) public view returns (bool) {
        return Bls.isValid(signature, sha256(abi.encodePacked(round)), publicKey);
    }

    /// @notice When the beacon signs `round`.
    function timeOf(uint64 round) public view returns (uint256) {
        return genesisTime + round * period - period;
    }

    function _isTooLate(uint64 round) private view returns (bool) {
        return block.timestamp >= timeOf(round) + LIFETIME;
    }
}
