// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {IArbSys} from "./interfaces/IArbSys.sol";
import {IRandomness} from "./interfaces/IRandomness.sol";

/// @title Seeds from the hashes of future blocks
/// @notice A block's proposer can choose among hashes. Where a dispute is worth that effort, use a better source.
/// @dev A seed lasts 8,191 blocks on a chain with EIP-2935, and 256 on any other. On Arbitrum `block.number` and
/// `blockhash` tell of the parent chain, so tickets there count the rollup's own blocks, as its nodes do.
contract BlockhashRandomness is IRandomness {
    uint256 private constant MAX_DELAY = 256;
    uint256 private constant RECENT_BLOCKS = 256;
    IArbSys private constant ARB_SYS = IArbSys(address(0x64));
    address private constant BLOCK_HISTORY = 0x0000F90827F1C53a10cb7A02335B175320002935;

    /// @notice How many blocks after a request its seed's block comes.
    uint256 public immutable delay;
    bool private immutable _isArbitrum;

    error InvalidDelay(uint256 delay, uint256 maximum);

    constructor(uint256 blocks) {
        require(blocks > 0 && blocks <= MAX_DELAY, InvalidDelay(blocks, MAX_DELAY));
        delay = blocks;
        // Another chain may keep something else at that address, which may burn all the gas that it is given.
        bytes memory question = abi.encodeCall(IArbSys.arbBlockNumber, ());
        (bool isAnswered, bytes memory answer) = address(ARB_SYS).staticcall{gas: 50_000}(question);
        _isArbitrum = isAnswered && answer.length == 32;
    }

    /// @inheritdoc IRandomness
    function request() external view returns (uint64 ticket) {
        return uint64(_blockNumber() + delay);
    }

    /// @inheritdoc IRandomness
    function seedOf(uint64 ticket) external view returns (SeedStatus status, bytes32 seed) {
        uint256 current = _blockNumber();
        if (current <= ticket) return (SeedStatus.Pending, 0);
        if (current - ticket <= RECENT_BLOCKS) {
            seed = _isArbitrum ? ARB_SYS.arbBlockHash(ticket) : blockhash(ticket);
        } else {
            (bool isKnown, bytes memory hash) = BLOCK_HISTORY.staticcall(abi.encode(ticket));
            if (isKnown) seed = bytes32(hash);
        }
        status = seed == 0 ? SeedStatus.Expired : SeedStatus.Ready;
    }

    function _blockNumber() private view returns (uint256) {
        return _isArbitrum ? ARB_SYS.arbBlockNumber() : block.number;
    }
}
