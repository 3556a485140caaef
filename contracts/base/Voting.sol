// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {ICourt, Phase, Reveal, SignedCommit} from "../interfaces/ICourt.sol";
import {Signatures} from "../libraries/Signatures.sol";
import {Docket} from "./Docket.sol";

/// @title Commitments and reveals, sent by jurors themselves or relayed
abstract contract Voting is Docket {
    using Signatures for bytes32;

    /// @dev Above every revision that can be signed.
    uint8 private constant OWN_REVISION = 255;
    bytes4 private constant ACCEPTED = 0;
    bytes32 private constant DOMAIN_TYPE = keccak256(
        "EIP712Domain(string name,string version,uint256 chainId,address verifyingContract)"
    );
    bytes32 private constant COMMIT_TYPE = keccak256(
        "Commit(uint256 disputeId,uint256 round,address juror,bytes32 commitment,uint8 revision)"
    );

    /// @inheritdoc ICourt
    function commit(uint256 disputeId, uint256 seat, bytes32 commitment) external {
        Dispute storage dispute = _findIn(Phase.Commit, disputeId);
        require(seat < dispute.seats, UnknownSeat(seat));
        Seat storage held = _benches[dispute.bench][seat];
        address juror = _jurorIn(held);
        require(msg.sender == juror, NotYourSeat(seat, juror));

        _record(dispute, held, commitment, OWN_REVISION);
        emit VoteCommitted(disputeId, juror, dispute.round, commitment);
    }

    /// @inheritdoc ICourt
    function commitBatch(uint256 disputeId, SignedCommit[] calldata entries) external returns (uint256 accepted) {
        Dispute storage dispute = _findIn(Phase.Commit, disputeId);
        bytes32 domain = keccak256(
            abi.encode(DOMAIN_TYPE, keccak256("Triobol"), keccak256("1"), block.chainid, address(this))
        );
        for (uint256 i; i < entries.length; ++i) {
            bytes4 outcome = _commitSigned(disputeId, dispute, entries[i], domain);
            if (outcome == ACCEPTED) ++accepted;
            else emit EntrySkipped(disputeId, i, outcome);
        }
    }

    /// @inheritdoc ICourt
    function reveal(uint256 disputeId, uint256 seat, uint8 vote, bytes32 salt) external {
        bytes4 outcome = _reveal(disputeId, _findRevealing(disputeId), seat, vote, salt);
        if (outcome == ACCEPTED) return;
        if (outcome == UnknownSeat.selector) revert UnknownSeat(seat);
        if (outcome == InvalidVote.selector) revert InvalidVote();
        if (outcome == NotCommitted.selector) revert NotCommitted();
        revert CommitmentMismatch();
    }

    /// @inheritdoc ICourt
    function revealBatch(uint256 disputeId, Reveal[] calldata entries) external returns (uint256 accepted) {
        Dispute storage dispute = _findRevealing(disputeId);
        for (uint256 i; i < entries.length; ++i) {
            Reveal calldata entry = entries[i];
            bytes4 outcome = _reveal(disputeId, dispute, entry.seat, entry.vote, entry.salt);
            if (outcome == ACCEPTED) ++accepted;
            else emit EntrySkipped(disputeId, i, outcome);
        }
    }

    /// @inheritdoc ICourt
    function commitmentOf(
        uint256 disputeId,
        uint256 round,
        address juror,
        uint8 vote,
        bytes32 salt
    ) public view returns (bytes32) {
        return keccak256(abi.encode(block.chainid, address(this), disputeId, round, juror, vote, salt));
    }

    /// @dev Returns `ACCEPTED`, or the selector of the error that applies.
    function _commitSigned(
        uint256 disputeId,
        Dispute storage dispute,
        SignedCommit calldata entry,
        bytes32 domain
    ) private returns (bytes4) {
        if (entry.seat >= dispute.seats) return UnknownSeat.selector;
        Seat storage held = _benches[dispute.bench][entry.seat];
        uint8 revision = entry.revision;
        if (revision <= held.revision || revision == OWN_REVISION) return InvalidRevision.selector;
        address juror = _jurorIn(held);
        uint256 round = dispute.round;
        bytes32 message = keccak256(abi.encode(COMMIT_TYPE, disputeId, round, juror, entry.commitment, revision));
        bytes32 digest = keccak256(abi.encodePacked("\x19\x01", domain, message));
        if (!digest.isSignedBy(juror, entry.signature)) return InvalidSignature.selector;

        _record(dispute, held, entry.commitment, revision);
        emit VoteCommitted(disputeId, juror, round, entry.commitment);
        return ACCEPTED;
    }

    function _record(Dispute storage dispute, Seat storage held, bytes32 commitment, uint8 revision) private {
        bool isFirst = held.revision == 0;
        (held.revision, held.commitment) = (revision, bytes26(commitment));
        // There are no more than seats.
        unchecked {
            if (isFirst) ++dispute.hiddenVotes;
        }
    }

    /// @dev Returns `ACCEPTED`, or the selector of the error that applies.
    function _reveal(
        uint256 disputeId,
        Dispute storage dispute,
        uint256 seat,
        uint8 vote,
        bytes32 salt
    ) private returns (bytes4) {
        if (seat >= dispute.seats) return UnknownSeat.selector;
        if (vote > dispute.choices) return InvalidVote.selector;
        Seat storage held = _benches[dispute.bench][seat];
        if (held.revision == 0) return NotCommitted.selector;
        (bytes26 commitment, bool isRepeat) = (held.commitment, held.vote != ABSENT);
        address juror = _accounts[held.juror].owner;
        uint256 round = dispute.round;
        if (bytes26(commitmentOf(disputeId, round, juror, vote, salt)) != commitment) {
            return CommitmentMismatch.selector;
        }
        if (isRepeat) return ACCEPTED;

        held.vote = vote == 0 ? REFUSED : vote;
        // Each count is of seats, and this seat is among the hidden.
        unchecked {
            --dispute.hiddenVotes;
            if (vote == 1) ++dispute.votesForOne;
            else if (vote == 2) ++dispute.votesForTwo;
            else ++dispute.otherVotes[vote];
        }
        emit VoteRevealed(disputeId, juror, round, vote);
        return ACCEPTED;
    }

    /// @dev The deadline holds whether or not anyone has tallied, so no verdict depends on a keeper's timing.
    function _findRevealing(uint256 disputeId) private view returns (Dispute storage dispute) {
        dispute = _findIn(Phase.Reveal, disputeId);
        uint256 deadline = _revealDeadline(dispute);
        require(block.timestamp < deadline, RevealPeriodOver(deadline));
    }
}
