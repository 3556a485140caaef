// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {IArbitrator} from "./IArbitrator.sol";

/// @title ERC-1497, the events by which an arbitrable contract shows jurors a case
interface IEvidence {
    /// @notice `evidence` is the URI of a JSON file that states the agreement, the question and the choices.
    event MetaEvidence(uint256 indexed metaEvidenceId, string evidence);

    /// @notice A party submitted the URI of a piece of evidence.
    event Evidence(
        IArbitrator indexed arbitrator,
        uint256 indexed evidenceGroupId,
        address indexed party,
        string evidence
    );

    /// @notice Ties a dispute to its question and its evidence.
    event Dispute(
        IArbitrator indexed arbitrator,
        uint256 indexed disputeId,
        uint256 metaEvidenceId,
        uint256 evidenceGroupId
    );
}
