// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {IArbitrator} from "../interfaces/IArbitrator.sol";
import {DisputeView, ICourt, Phase, SeatView} from "../interfaces/ICourt.sol";
import {Pool} from "./Pool.sol";

/// @title The record of disputes and their juries, and the ways to read it
abstract contract Docket is Pool {
    /// @dev A dispute and its latest round. Commitments, and votes for 1 and 2, touch only the second slot.
    struct Dispute {
        address arbitrable;
        int96 funds;
        Phase phase; // The clock may have moved it on: read it through `_phaseOf`.
        bool awaitsDelivery;
        uint8 choices;
        uint8 round;
        uint8 ruling;
        uint16 seats;
        uint16 seatsDone;
        uint16 hiddenVotes; // Committed, and not yet revealed.
        uint16 votesForOne;
        uint16 votesForTwo;
        uint40 deadline; // In Reveal, still that of Commit.
        uint32 bench;
        uint32 refundee;
        uint32 nextInQueue;
        uint64 coinTicket;
        uint8 lastExpiry; // The latest draw or coin toss whose seed expired: see `_mayRenewSeed`.
        uint40 renewalDeadline;
        uint16[MAX_CHOICES + 1] otherVotes; // By vote, but for 1 and 2.
    }

    /// @dev One slot, for which the commitment is cut short. It would take about 2^104 hashes to open one both ways.
    struct Seat {
        uint32 juror;
        uint8 revision;
        uint8 vote;
        bytes26 commitment; // Until she commits, her address, which spares her a read of her account.
    }

    // A seat's vote, where it is not a choice.
    uint8 internal constant ABSENT = 0;
    uint8 internal constant REFUSED = 255;
    uint256 private constant NO_APPEAL_COST = (type(uint256).max - 1) / 2;

    mapping(uint256 disputeId => Dispute) internal _disputes;
    /// @dev A bench is storage for one jury. It is handed on afterwards, as a used slot costs a quarter of a new one.
    mapping(uint256 bench => mapping(uint256 seat => Seat)) internal _benches;
    mapping(uint256 bench => uint32) private _nextSpareBench;

    uint32 internal _disputeCount;
    uint32 private _benchCount;
    uint32 private _firstSpareBench;

    /// @inheritdoc IArbitrator
    function arbitrationCost(bytes calldata extraData) external view returns (uint256 cost) {
        _namedRefundee(extraData);
        return _terms[0].fee;
    }

    /// @inheritdoc IArbitrator
    function appealCost(uint256 disputeId, bytes calldata extraData) external view returns (uint256 cost) {
        _namedRefundee(extraData);
        Dispute storage dispute = _find(disputeId);
        uint256 next = dispute.round + 1;
        return next < _rounds && _phaseOf(dispute) < Phase.Delivery ? _terms[next].fee : NO_APPEAL_COST;
    }

    /// @inheritdoc IArbitrator
    function appealPeriod(uint256 disputeId) external view returns (uint256 start, uint256 end) {
        Dispute storage dispute = _find(disputeId);
        if (_phaseOf(dispute) == Phase.Appeal) return (dispute.deadline - _appealPeriod, dispute.deadline);
    }

    /// @inheritdoc IArbitrator
    function disputeStatus(uint256 disputeId) external view returns (DisputeStatus status) {
        Phase phase = _phaseOf(_find(disputeId));
        if (phase == Phase.Appeal) return DisputeStatus.Appealable;
        return phase < Phase.Appeal ? DisputeStatus.Waiting : DisputeStatus.Solved;
    }

    /// @inheritdoc IArbitrator
    function currentRuling(uint256 disputeId) external view returns (uint256 ruling) {
        return _find(disputeId).ruling;
    }

    /// @inheritdoc ICourt
    function disputeCount() external view returns (uint256) {
        return _disputeCount;
    }

    /// @inheritdoc ICourt
    function openDisputes(uint256 start, uint256 count) external view returns (uint256[] memory disputeIds) {
        uint256 left = start < _disputeCount ? _disputeCount - start : 0;
        uint256[] memory found = new uint256[](count < left ? count : left);
        uint256 open = 0;
        for (uint256 id = start; id - start < found.length; ++id) {
            if (_phaseOf(_disputes[id]) != Phase.Closed) found[open++] = id;
        }
        disputeIds = new uint256[](open);
        for (uint256 i; i < open; ++i) disputeIds[i] = found[i];
    }

    /// @inheritdoc ICourt
    function getDispute(uint256 disputeId) external view returns (DisputeView memory state) {
        Dispute storage dispute = _find(disputeId);
        Phase phase = _phaseOf(dispute);
        state.arbitrable = dispute.arbitrable;
        state.refundee = _accounts[dispute.refundee].owner;
        state.phase = phase;
        state.due = _isDue(dispute, phase);
        state.round = dispute.round;
        state.ruling = dispute.ruling;
        state.seats = dispute.seats;
        state.seatsDone = dispute.seatsDone;
        state.funds = dispute.funds;
        if (phase > Phase.Reveal) (state.votesForOne, state.votesForTwo) = (dispute.votesForOne, dispute.votesForTwo);
        if (phase == Phase.Commit || phase == Phase.Reveal) state.revealDeadline = _revealDeadline(dispute);
        if (phase == Phase.Reveal) state.deadline = state.revealDeadline;
        else if (phase == Phase.AwaitingJurors || phase == Phase.Commit || phase == Phase.Appeal) {
            state.deadline = dispute.deadline;
        }
    }

    /// @inheritdoc ICourt
    function choicesOf(uint256 disputeId) external view returns (uint256) {
        return _find(disputeId).choices;
    }

    /// @inheritdoc ICourt
    function getTally(uint256 disputeId) external view returns (uint256[] memory) {
        Dispute storage dispute = _find(disputeId);
        return dispute.phase > Phase.Reveal ? _tallyOf(dispute) : new uint256[](dispute.choices + 1);
    }

    /// @inheritdoc ICourt
    function getSeats(uint256 disputeId) external view returns (SeatView[] memory seats) {
        Dispute storage dispute = _find(disputeId);
        if (dispute.bench == 0) return seats;
        seats = new SeatView[](dispute.phase == Phase.Drawing ? dispute.seatsDone : dispute.seats);
        for (uint256 i; i < seats.length; ++i) {
            Seat storage seat = _benches[dispute.bench][i];
            bytes26 commitment = seat.revision == 0 ? bytes26(0) : seat.commitment;
            seats[i] = SeatView(_jurorIn(seat), commitment, seat.revision, seat.vote);
        }
    }

    function _takeBench(Dispute storage dispute) internal {
        uint32 bench = _firstSpareBench;
        if (bench == 0) bench = ++_benchCount;
        else _firstSpareBench = _nextSpareBench[bench];
        dispute.bench = bench;
    }

    function _returnBench(Dispute storage dispute) internal {
        _nextSpareBench[dispute.bench] = _firstSpareBench;
        _firstSpareBench = dispute.bench;
        dispute.bench = 0;
    }

    /// @dev Whether `advance` has something to do.
    function _isDue(Dispute storage dispute, Phase phase) internal view virtual returns (bool);

    function _find(uint256 disputeId) internal view returns (Dispute storage dispute) {
        dispute = _disputes[disputeId];
        require(dispute.seats > 0, UnknownDispute(disputeId));
    }

    function _findIn(Phase required, uint256 disputeId) internal view returns (Dispute storage dispute) {
        dispute = _find(disputeId);
        Phase actual = _phaseOf(dispute);
        require(actual == required, WrongPhase(actual, required));
    }

    function _jurorIn(Seat storage seat) internal view returns (address) {
        return seat.revision == 0 ? address(bytes20(seat.commitment)) : _accounts[seat.juror].owner;
    }

    function _tallyOf(Dispute storage dispute) internal view returns (uint256[] memory tally) {
        tally = new uint256[](dispute.choices + 1);
        (tally[0], tally[1], tally[2]) = (dispute.otherVotes[0], dispute.votesForOne, dispute.votesForTwo);
        for (uint256 vote = 3; vote < tally.length; ++vote) tally[vote] = dispute.otherVotes[vote];
    }

    /// @dev The zero address if `extraData` names no one. The costs check it too, so that a client contract fails
    /// before it has taken one party's share of a fee that it could never pay in.
    function _namedRefundee(bytes calldata extraData) internal view returns (address refundee) {
        uint256 length = extraData.length;
        // Clients written for Kleros pass a placeholder byte, or two or more words that choose a court and a jury.
        if (length <= 1 || (length >= 64 && length % 32 == 0)) return address(0);
        require(length == 20, MalformedExtraData(length));
        refundee = address(bytes20(extraData));
        _checkReceiver(refundee);
    }

    /// @dev Commit and Appeal end by the clock, without a transaction.
    function _phaseOf(Dispute storage dispute) internal view returns (Phase phase) {
        phase = dispute.phase;
        if (block.timestamp < dispute.deadline) return phase;
        if (phase == Phase.Commit) return Phase.Reveal;
        if (phase == Phase.Appeal) return _finalPhase(dispute);
    }

    function _finalPhase(Dispute storage dispute) internal view returns (Phase) {
        return dispute.awaitsDelivery ? Phase.Delivery : Phase.Closed;
    }

    function _evidenceDeadline(Dispute storage dispute) internal view returns (uint256) {
        return dispute.deadline - _commitPeriod + _evidencePeriod;
    }

    function _revealDeadline(Dispute storage dispute) internal view returns (uint256) {
        return dispute.deadline + _revealPeriod;
    }
}
