// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {ICourt, Phase} from "../interfaces/ICourt.sol";
import {IRandomness} from "../interfaces/IRandomness.sol";
import {Payroll} from "./Payroll.sol";

/// @title The queue for the pool, and the drawing of juries
/// @dev Juries are drawn one at a time, each from a pool that was frozen before its seed was asked for. So once a seed
/// can be known, its jury is settled: no change of stake, batch size or other dispute has a say.
abstract contract Draws is Payroll {
    /// @dev How long after the first renewal seeds are still renewed. A block's hash can expire in minutes, so a slow
    /// keeper gets many tries. A drand ticket lasts longer than this, so a dead beacon gets one.
    uint256 private constant RENEWAL_PERIOD = 7 days;

    // These share a slot with the docket's counters. The head of the queue is the dispute that is being drawn.
    uint32 private _queueHead;
    uint32 private _queueTail;
    uint32 private _queueLength;
    uint64 private _drawTicket;

    /// @dev The last pick's entropy, from which the next is hashed. It carries a draw from one transaction to the next.
    bytes32 private _entropy;

    /// @inheritdoc ICourt
    function ticketOf(uint256 disputeId) external view returns (uint64 ticket) {
        Dispute storage dispute = _find(disputeId);
        Phase phase = dispute.phase;
        if (phase == Phase.CoinToss) return dispute.coinTicket;
        if (_isFrozen && (phase == Phase.Queued || phase == Phase.Drawing)) return _drawTicket;
    }

    function _enqueue(uint256 disputeId, Dispute storage dispute) internal {
        dispute.phase = Phase.Queued;
        if (_queueLength++ == 0) _queueHead = uint32(disputeId);
        else _disputes[_queueTail].nextInQueue = uint32(disputeId);
        _queueTail = uint32(disputeId);
    }

    /// @dev Saves a transaction in a quiet court, where a new round can ask for its seed at once.
    function _beginIfFirst() internal {
        if (_queueLength == 1) _serveQueue(1);
    }

    /// @dev Works for the head of the queue. `_isQueueDue` must hold.
    function _serveQueue(uint256 maxSteps) internal returns (uint256 steps) {
        uint256 disputeId = _queueHead;
        Dispute storage dispute = _disputes[disputeId];
        if (_isFrozen) return _draw(disputeId, dispute, maxSteps);

        steps = _catchUp(maxSteps);
        if (steps > 0) return steps;
        if (_poolSize < dispute.seats) {
            _postpone(disputeId, dispute);
        } else {
            _freeze();
            _takeBench(dispute);
            dispute.phase = Phase.Drawing;
            _drawTicket = _requestSeed(disputeId, dispute);
        }
        return 1;
    }

    function _requestSeed(uint256 disputeId, Dispute storage dispute) internal returns (uint64 ticket) {
        ticket = _randomness.request();
        emit SeedRequested(disputeId, dispute.round, ticket);
    }

    /// @dev Whether an expired seed is replaced. Each draw and each coin toss has its own period for that.
    function _mayRenewSeed(Dispute storage dispute) internal returns (bool) {
        uint8 occasion = 2 * dispute.round + (dispute.phase == Phase.Drawing ? 1 : 2);
        if (dispute.lastExpiry != occasion) {
            (dispute.lastExpiry, dispute.renewalDeadline) = (occasion, uint40(block.timestamp + RENEWAL_PERIOD));
        }
        return block.timestamp < dispute.renewalDeadline;
    }

    /// @dev The round gives no ruling, so the one before it is final.
    function _dismiss(uint256 disputeId, Dispute storage dispute) internal {
        dispute.phase = _finalPhase(dispute);
        emit RoundDismissed(disputeId, dispute.round);
    }

    function _isQueueDue() internal view returns (bool) {
        return !_isFrozen || _disputes[_queueHead].seatsDone > 0 || !_isPending(_drawTicket);
    }

    function _isPending(uint64 ticket) internal view returns (bool) {
        (IRandomness.SeedStatus status, ) = _randomness.seedOf(ticket);
        return status == IRandomness.SeedStatus.Pending;
    }

    /// @dev The seed is mixed with the dispute, as many disputes and courts may be given the same one.
    function _entropyOf(uint64 ticket, uint256 disputeId) internal view returns (bool isReady, bytes32 entropy) {
        (IRandomness.SeedStatus status, bytes32 seed) = _randomness.seedOf(ticket);
        return (status == IRandomness.SeedStatus.Ready, keccak256(abi.encode(seed, address(this), disputeId)));
    }

    function _draw(uint256 disputeId, Dispute storage dispute, uint256 maxSteps) private returns (uint256 steps) {
        bytes32 entropy;
        // The first pick always fills a seat, so from then on the seed cannot expire.
        if (dispute.seatsDone > 0) {
            entropy = _entropy;
        } else {
            bool isReady;
            (isReady, entropy) = _entropyOf(_drawTicket, disputeId);
            if (!isReady) {
                if (_mayRenewSeed(dispute)) _drawTicket = _requestSeed(disputeId, dispute);
                else _abandonDraw(disputeId, dispute);
                return 1;
            }
        }
        steps = _fillSeats(disputeId, dispute, entropy, maxSteps);
        if (dispute.seatsDone < dispute.seats) return steps;

        _thaw();
        _dequeue(dispute);
        dispute.phase = Phase.Commit;
        dispute.seatsDone = 0;
        dispute.deadline = uint40(block.timestamp + _commitPeriod);
        emit JuryCompleted(disputeId, dispute.round, dispute.deadline, _revealDeadline(dispute));
        // Cheapest now, while the slots are warm. What is left falls to the next draw.
        steps += _catchUp(maxSteps - steps);
    }

    function _fillSeats(
        uint256 disputeId,
        Dispute storage dispute,
        bytes32 entropy,
        uint256 maxSteps
    ) private returns (uint256 steps) {
        mapping(uint256 => Seat) storage bench = _benches[dispute.bench];
        (uint256 round, uint256 seats, uint256 seated) = (dispute.round, dispute.seats, dispute.seatsDone);
        uint256 deposit = _terms[round].deposit;
        for (; steps < maxSteps && seated < seats; ++steps) {
            entropy = keccak256(abi.encode(entropy));
            uint32 juror = _pick(uint256(entropy), deposit, seated);
            if (juror == 0) continue;
            address owner = _accounts[juror].owner;
            bench[seated] = Seat(juror, 0, ABSENT, bytes20(owner));
            emit JurorDrawn(disputeId, owner, round, seated);
            ++seated;
        }
        if (seated < seats) _entropy = entropy;
        _payKeeper(disputeId, dispute, seated - dispute.seatsDone);
        dispute.seatsDone = uint16(seated);
    }

    function _abandonDraw(uint256 disputeId, Dispute storage dispute) private {
        _thaw();
        _dequeue(dispute);
        _returnBench(dispute);
        _dismiss(disputeId, dispute);
        _refund(disputeId, dispute);
    }

    /// @dev The round steps aside, so that it holds up no smaller jury. A second wait keeps the first one's deadline.
    function _postpone(uint256 disputeId, Dispute storage dispute) private {
        _dequeue(dispute);
        dispute.phase = Phase.AwaitingJurors;
        if (dispute.deadline == 0) dispute.deadline = uint40(block.timestamp + _waitPeriod);
        emit DrawPostponed(disputeId, dispute.round, _poolSize, dispute.deadline);
    }

    function _dequeue(Dispute storage head) private {
        _queueHead = head.nextInQueue;
        --_queueLength;
    }
}
