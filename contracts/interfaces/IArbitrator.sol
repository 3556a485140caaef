// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

/// @title ERC-792, the side of the court
interface IArbitrator {
    enum DisputeStatus {
        Waiting,
        Appealable,
        Solved
    }

    /// @notice A dispute was opened.
    event DisputeCreation(uint256 indexed disputeId, address indexed arbitrable);

    /// @notice A round was decided, and its appeal period began.
    event AppealPossible(uint256 indexed disputeId, address indexed arbitrable);

    /// @notice The current ruling was appealed.
    event AppealDecision(uint256 indexed disputeId, address indexed arbitrable);

    /// @notice Opens a dispute, for at least `arbitrationCost`. The caller is its arbitrable.
    function createDispute(uint256 choices, bytes calldata extraData) external payable returns (uint256 disputeId);

    /// @notice Appeals the current ruling, for at least `appealCost`.
    function appeal(uint256 disputeId, bytes calldata extraData) external payable;

    /// @notice The fee for a new dispute, in wei.
    function arbitrationCost(bytes calldata extraData) external view returns (uint256 cost);

    /// @notice The fee for the next round, in wei, or (2^256 - 2) / 2 when there can be none.
    function appealCost(uint256 disputeId, bytes calldata extraData) external view returns (uint256 cost);

    /// @notice An appeal is accepted from `start` until just before `end`. Both are 0 when none is possible now.
    function appealPeriod(uint256 disputeId) external view returns (uint256 start, uint256 end);

    /// @notice Solved means that the ruling is final, whether or not it has been delivered.
    function disputeStatus(uint256 disputeId) external view returns (DisputeStatus status);

    /// @notice The ruling of the last round to be decided, or 0 before the first.
    function currentRuling(uint256 disputeId) external view returns (uint256 ruling);
}
