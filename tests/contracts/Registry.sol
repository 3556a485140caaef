// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {IArbitrator} from "../../contracts/interfaces/IArbitrator.sol";
import {IEvidence} from "../../contracts/interfaces/IEvidence.sol";

/// Someone else's ERC-792 client. It uses any arbitrator, and its ids have nothing to do with the dispute's.
contract Registry is IEvidence {
    mapping(address arbitrator => mapping(uint256 disputeId => uint256)) public rulingOf;

    function publish(uint256 metaEvidenceId, string calldata uri) external {
        emit MetaEvidence(metaEvidenceId, uri);
    }

    function submit(IArbitrator arbitrator, uint256 group, string calldata uri) external {
        emit Evidence(arbitrator, group, msg.sender, uri);
    }

    function challenge(
        IArbitrator arbitrator,
        uint256 choices,
        uint256 metaEvidenceId,
        uint256 group,
        uint256 times
    ) external payable {
        for (uint256 i; i < times; ++i) {
            uint256 disputeId = arbitrator.createDispute{value: msg.value / times}(choices, "");
            emit Dispute(arbitrator, disputeId, metaEvidenceId, group);
        }
    }

    function appeal(IArbitrator arbitrator, uint256 disputeId) external payable {
        arbitrator.appeal{value: msg.value}(disputeId, "");
    }

    function rule(uint256 disputeId, uint256 ruling) external {
        rulingOf[msg.sender][disputeId] = ruling;
    }
}
