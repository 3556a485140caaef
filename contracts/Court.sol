// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Charter} from "./base/Charter.sol";
import {Draws} from "./base/Draws.sol";
import {Voting} from "./base/Voting.sol";
import {IArbitrable} from "./interfaces/IArbitrable.sol";
import {IArbitrator} from "./interfaces/IArbitrator.sol";
import {ICourt, Phase, Settings, Terms} from "./interfaces/ICourt.sol";
import {Tables} from "./libraries/Tables.sol";

/// @title A court that pays its jurors from a table
/// @notice `ICourt` documents it. This file is the life of a dispute, from its fee to its ruling.
/// @dev It stands on `base/`, best read in this order: Charter, Pool, Docket, Draws, Voting.
contract Court is Draws, Voting {
    using Tables for bytes;

    constructor(Settings memory chosen) Charter(chosen) {}

    /// @inheritdoc IArbitrator
    function createDispute(uint256 choices, bytes calldata extraData) external payable returns (uint256 disputeId) {
        require(choices == 2, UnsupportedChoices(choices));

        disputeId = _disputeCount++;
        Dispute storage dispute = _disputes[disputeId];
        dispute.arbitrable = msg.sender;
        // A contract has no code while its constructor runs, but even then it is not the transaction's origin.
        // solhint-disable-next-line avoid-tx-origin
        dispute.awaitsDelivery = msg.sender != tx.origin || msg.sender.code.length > 0;
        emit DisputeCreation(disputeId, msg.sender);
        _openRound(disputeId, dispute, extraData);
    }

    /// @inheritdoc IArbitrator
    function appeal(uint256 disputeId, bytes calldata extraData) external payable {
        Dispute storage dispute = _findIn(Phase.Appeal, disputeId);
        require(msg.sender == dispute.arbitrable, NotArbitrable(msg.sender, dispute.arbitrable));

        ++dispute.round;
        (dispute.commits, dispute.votesForOne, dispute.votesForTwo, dispute.deadline) = (0, 0, 0, 0);
        emit AppealDecision(disputeId, msg.sender);
        _openRound(disputeId, dispute, extraData);
    }

    /// @inheritdoc ICourt
    function advance(uint256 disputeId, uint256 maxSteps) external returns (uint256 steps) {
        Dispute storage dispute = _find(disputeId);
        while (steps < maxSteps) {
            Phase phase = _phaseOf(dispute);
            if (!_isDue(dispute, phase)) break;

            if (phase == Phase.Queued || phase == Phase.Drawing) {
                steps += _serveQueue(maxSteps - steps);
            } else if (phase == Phase.Payment) {
                steps += _payJurors(disputeId, dispute, maxSteps - steps);
            } else {
                ++steps;
                if (phase == Phase.AwaitingJurors) _stopWaiting(disputeId, dispute);
                else if (phase == Phase.Commit) _closeCommits(disputeId, dispute);
                else if (phase == Phase.Reveal) _tally(disputeId, dispute);
                else _tossCoin(disputeId, dispute);
            }
        }
    }

    /// @inheritdoc ICourt
    function deliverRuling(uint256 disputeId) external {
        if (_phaseOf(_find(disputeId)) == Phase.Closed) return;
        Dispute storage dispute = _findIn(Phase.Delivery, disputeId);

        dispute.phase = Phase.Closed;
        emit RulingDelivered(disputeId, dispute.ruling);

        address arbitrable = dispute.arbitrable;
        bytes memory ruling = abi.encodeCall(IArbitrable.rule, (disputeId, dispute.ruling));
        // solhint-disable-next-line avoid-low-level-calls
        (bool isAccepted, bytes memory reason) = arbitrable.call(ruling);
        require(isAccepted, RulingRejected(arbitrable, reason));
    }

    function _isDue(Dispute storage dispute, Phase phase) internal view override returns (bool) {
        if (phase == Phase.Queued || phase == Phase.Drawing) return _isQueueDue();
        if (phase == Phase.AwaitingJurors) return _poolSize >= dispute.seats || block.timestamp >= dispute.deadline;
        if (phase == Phase.Commit) {
            return dispute.commits == dispute.seats && block.timestamp >= _evidenceDeadline(dispute);
        }
        if (phase == Phase.Reveal) {
            bool areAllRevealed = dispute.votesForOne + dispute.votesForTwo == dispute.commits;
            return areAllRevealed || block.timestamp >= _revealDeadline(dispute);
        }
        if (phase == Phase.CoinToss) return !_isPending(dispute.coinTicket);
        return phase == Phase.Payment;
    }

    function _openRound(uint256 disputeId, Dispute storage dispute, bytes calldata extraData) private {
        Terms storage price = _terms[dispute.round];
        require(msg.value >= price.fee, FeeTooLow(msg.value, price.fee));
        require(msg.value <= MAX_AMOUNT, AmountTooLarge(msg.value, MAX_AMOUNT));
        // The origin is given money here, not authority. Unlike the calling contract, it can always collect.
        // solhint-disable-next-line avoid-tx-origin
        address refundee = extraData.length == 20 ? address(bytes20(extraData)) : tx.origin;
        _checkReceiver(refundee);

        dispute.funds = int96(int256(msg.value));
        dispute.seats = price.seats;
        dispute.refundee = _enrol(refundee);
        emit RoundOpened(disputeId, dispute.round, refundee, msg.value);
        _enqueue(disputeId, dispute);
        _beginIfFirst();
    }

    function _stopWaiting(uint256 disputeId, Dispute storage dispute) private {
        if (_poolSize >= dispute.seats) return _enqueue(disputeId, dispute);

        dispute.phase = _finalPhase(dispute);
        emit RoundDismissed(disputeId, dispute.round);
        _refund(disputeId, dispute);
    }

    /// @dev The deadline stays, so the time to reveal only grows.
    function _closeCommits(uint256 disputeId, Dispute storage dispute) private {
        dispute.phase = Phase.Reveal;
        emit CommitsClosed(disputeId, dispute.round);
    }

    function _tally(uint256 disputeId, Dispute storage dispute) private {
        dispute.phase = Phase.Payment;
        emit VotesTallied(disputeId, dispute.round, dispute.votesForOne, dispute.votesForTwo);
    }

    function _payJurors(uint256 disputeId, Dispute storage dispute, uint256 maxSteps) private returns (uint256 steps) {
        mapping(uint256 => Seat) storage bench = _benches[dispute.bench];
        (uint256 round, uint256 first) = (dispute.round, dispute.seatsDone);
        int256[3] memory paymentFor = _paymentsByVote(dispute);
        uint256 deposit = _terms[round].deposit;
        steps = dispute.seats - first < maxSteps ? dispute.seats - first : maxSteps;

        int256 outlay = 0;
        for (uint256 i = first; i < first + steps; ++i) {
            (uint32 juror, uint256 vote) = (bench[i].juror, bench[i].vote);
            int256 payment = paymentFor[vote];
            outlay += payment;
            address owner = _settle(juror, deposit, payment);
            emit JurorPaid(disputeId, owner, round, vote, payment);
        }
        dispute.funds -= int96(outlay);
        dispute.seatsDone += uint16(steps);
        if (dispute.seatsDone == dispute.seats) _dischargeJury(disputeId, dispute);
    }

    function _dischargeJury(uint256 disputeId, Dispute storage dispute) private {
        dispute.seatsDone = 0;
        _returnBench(dispute);
        _refund(disputeId, dispute);

        (uint256 ones, uint256 twos) = (dispute.votesForOne, dispute.votesForTwo);
        if (ones != twos) return _decide(disputeId, dispute, ones > twos ? 1 : 2);
        if (ones == 0) return _decide(disputeId, dispute, 0);
        // The coin is asked for only now, when no vote can be revealed or held back on account of it.
        dispute.phase = Phase.CoinToss;
        dispute.coinTicket = _requestSeed(disputeId, dispute);
    }

    function _tossCoin(uint256 disputeId, Dispute storage dispute) private {
        (bool isReady, bytes32 entropy) = _entropyOf(dispute.coinTicket, disputeId);
        if (isReady) _decide(disputeId, dispute, uint256(entropy) % 2 == 0 ? 1 : 2);
        else dispute.coinTicket = _requestSeed(disputeId, dispute);
    }

    function _decide(uint256 disputeId, Dispute storage dispute, uint8 ruling) private {
        dispute.ruling = ruling;
        emit RoundDecided(disputeId, dispute.round, ruling);
        if (dispute.round + 1 == _rounds) {
            dispute.phase = _finalPhase(dispute);
        } else {
            dispute.phase = Phase.Appeal;
            dispute.deadline = uint40(block.timestamp + _appealPeriod);
            emit AppealPossible(disputeId, dispute.arbitrable);
        }
    }

    /// @dev The fee covers every tally, so what is left once all are paid is never negative.
    function _refund(uint256 disputeId, Dispute storage dispute) private {
        int256 left = dispute.funds;
        dispute.funds = 0;
        address refundee = _settle(dispute.refundee, 0, left);
        emit FeeRefunded(disputeId, refundee, dispute.round, uint256(left));
    }

    /// @dev What an absentee is paid, then a vote for 1, then a vote for 2.
    function _paymentsByVote(Dispute storage dispute) private view returns (int256[3] memory) {
        Terms storage price = _terms[dispute.round];
        bytes memory table = price.table.code;
        (uint256 ones, uint256 twos) = (dispute.votesForOne, dispute.votesForTwo);
        return [-int256(uint256(price.deposit)), table.payment(ones, ones + twos), table.payment(twos, ones + twos)];
    }
}
