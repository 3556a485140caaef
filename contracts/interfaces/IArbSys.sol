// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

/// @title The part of Arbitrum's system contract that tells of the rollup's own blocks
interface IArbSys {
    function arbBlockNumber() external view returns (uint256);

    /// @dev Reverts unless the block is one of the 256 before this one.
    function arbBlockHash(uint256 number) external view returns (bytes32);
}
