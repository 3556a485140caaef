// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {IArbitrator} from "./IArbitrator.sol";

/// @title ERC-792, the side of the contract that opens disputes
interface IArbitrable {
    /// @notice The contract accepted a final ruling.
    event Ruling(IArbitrator indexed arbitrator, uint256 indexed disputeId, uint256 ruling);

    /// @notice Receives the final ruling. It must accept calls from its arbitrator alone.
    /// @param ruling The winning choice, or 0 for no decision.
    function rule(uint256 disputeId, uint256 ruling) external;
}
