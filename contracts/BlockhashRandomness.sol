// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {IRandomness} from "./interfaces/IRandomness.sol";

/// @title Seeds from the hashes of future blocks
/// @notice A block's proposer can choose among hashes. Where a dispute is worth that effort, use a better source.
/// @dev A seed lasts 8,191 blocks on a chain with EIP-2935, and 256 on any other.
contract BlockhashRandomness is IRandomness {
    uint256 private constant MAX_DELAY = 256;
    address private constant BLOCK_HISTORY = 0x0000F90827F1C53a10cb7A02335B175320002935;

    /// @notice How many blocks after a request its seed's block comes.
    uint256 public immutable delay;

    error InvalidDelay(uint256 delay, uint256 maximum);

    constructor(uint256 blocks) {
        require(blocks > 0 && blocks <= MAX_DELAY, InvalidDelay(blocks, MAX_DELAY));
        delay = blocks;
    }

    /// @inheritdoc IRandomness
    function request() external view returns (uint64 ticket) {
        return uint64(block.number + delay);
    }

    /// @inheritdoc IRandomness
    function seedOf(uint64 ticket) external view returns (SeedStatus status, bytes32 seed) {
        if (block.number <= ticket) return (SeedStatus.Pending, 0);
        seed = blockhash(ticket);
        if (seed == 0) {
            (bool isKnown, bytes memory hash) = BLOCK_HISTORY.staticcall(abi.encode(ticket));
            if (isKnown) seed = bytes32(hash);
        }
        status = seed == 0 ? SeedStatus.Expired : SeedStatus.Ready;
    }
}
