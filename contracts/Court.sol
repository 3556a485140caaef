// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Charter} from "./base/Charter.sol";
import {Draws} from "./base/Draws.sol";
import {Voting} from "./base/Voting.sol";
import {IArbitrable} from "./interfaces/IArbitrable.sol";
import {IArbitrator} from "./interfaces/IArbitrator.sol";
import {ICourt, Options, Phase, Settings, Terms} from "./interfaces/ICourt.sol";
import {Tallies} from "./libraries/Tallies.sol";

/// @title A court that pays its jurors from a table
/// @notice `ICourt` documents it. This file is the life of a dispute, from its fee to its ruling.
/// @dev It stands on `base/`, best read in this order: Charter, Pool, Docket, Payroll, Draws, Voting.
contract Court is Draws, Voting {
    using Tallies for uint256[];

    constructor(Settings memory chosen, Options memory extra) Charter(chosen, extra) {}

    /// @inheritdoc IArbitrator
    function createDispute(uint256 choices, bytes calldata extraData) external payable returns (uint256 disputeId) {
        uint256 fewest = _hasTablePerChoice ? _maxChoices : 2;
        require(choices >= fewest && choices <= _maxChoices, UnsupportedChoices(choices));

        disputeId = _disputeCount++;
        Dispute storage dispute = _disputes[disputeId];
        dispute.arbitrable = msg.sender;
        dispute.choices = uint8(choices);
        dispute.awaitsDelivery = !_isSenderAnAccount();
        emit DisputeCreation(disputeId, msg.sender);
        _openRound(disputeId, dispute, extraData);
    }

    /// @inheritdoc IArbitrator
    function appeal(uint256 disputeId, bytes calldata extraData) external payable {
        Dispute storage dispute = _findIn(Phase.Appeal, disputeId);
        require(msg.sender == dispute.arbitrable, NotArbitrable(msg.sender, dispute.arbitrable));

        ++dispute.round;
        (dispute.hiddenVotes, dispute.votesForOne, dispute.votesForTwo, dispute.deadline) = (0, 0, 0, 0);
        delete dispute.otherVotes;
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
                steps += _payAndDecide(disputeId, dispute, maxSteps - steps);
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
            return dispute.hiddenVotes == dispute.seats && block.timestamp >= _evidenceDeadline(dispute);
        }
        if (phase == Phase.Reveal) return dispute.hiddenVotes == 0 || block.timestamp >= _revealDeadline(dispute);
        if (phase == Phase.CoinToss) return !_isPending(dispute.coinTicket);
        return phase == Phase.Payment;
    }

    function _openRound(uint256 disputeId, Dispute storage dispute, bytes calldata extraData) private {
        Terms storage price = _terms[dispute.round];
        require(msg.value >= price.fee, FeeTooLow(msg.value, price.fee));
        require(msg.value <= MAX_AMOUNT, AmountTooLarge(msg.value, MAX_AMOUNT));
        address refundee = _namedRefundee(extraData);
        // A contract may have no way to collect, and whoever called it may have put in nothing.
        if (refundee == address(0)) refundee = _isSenderTheSigner() ? msg.sender : _beneficiary;

        dispute.funds = int96(int256(msg.value));
        dispute.seats = price.seats;
        dispute.refundee = _enrol(refundee);
        emit RoundOpened(disputeId, dispute.round, refundee, msg.value);
        _enqueue(disputeId, dispute);
        _beginIfFirst();
    }

    function _stopWaiting(uint256 disputeId, Dispute storage dispute) private {
        if (_poolSize >= dispute.seats) return _enqueue(disputeId, dispute);

        _dismiss(disputeId, dispute);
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

    function _payAndDecide(uint256 disputeId, Dispute storage dispute, uint256 maxSteps) private returns (uint256) {
        uint256[] memory tally = _tallyOf(dispute);
        (uint256 steps, bool isPaid) = _payJurors(disputeId, dispute, tally, maxSteps);
        if (!isPaid) return steps;

        (uint256 most, uint256 next) = tally.topTwo();
        if (most == 0) {
            _decide(disputeId, dispute, 0);
        } else if (most > next) {
            _decide(disputeId, dispute, tally.leader(0));
        } else {
            // The coin is asked for only now, when no vote can be revealed or held back on account of it.
            dispute.phase = Phase.CoinToss;
            dispute.coinTicket = _requestSeed(disputeId, dispute);
        }
        return steps;
    }

    function _tossCoin(uint256 disputeId, Dispute storage dispute) private {
        (bool isReady, bytes32 entropy) = _entropyOf(dispute.coinTicket, disputeId);
        if (isReady) _decide(disputeId, dispute, _tallyOf(dispute).leader(uint256(entropy)));
        else if (_mayRenewSeed(dispute)) dispute.coinTicket = _requestSeed(disputeId, dispute);
        else _dismiss(disputeId, dispute);
    }

    function _decide(uint256 disputeId, Dispute storage dispute, uint256 ruling) private {
        dispute.ruling = uint8(ruling);
        emit RoundDecided(disputeId, dispute.round, ruling);
        if (dispute.round + 1 == _rounds) {
            dispute.phase = _finalPhase(dispute);
        } else {
            dispute.phase = Phase.Appeal;
            dispute.deadline = uint40(block.timestamp + _appealPeriod);
            emit AppealPossible(disputeId, dispute.arbitrable);
        }
    }

    /// @dev A key's account, even one that has code by EIP-7702. No contract's code can begin as that code does.
    /// Having no code proves nothing, since a contract has none while its constructor runs.
    function _isSenderAnAccount() private view returns (bool) {
        return _isSenderTheSigner() || (msg.sender.code.length == 23 && bytes3(msg.sender.code) == 0xef0100);
    }

    function _isSenderTheSigner() private view returns (bool) {
        // It tells accounts from contracts, and grants no authority.
        // solhint-disable-next-line avoid-tx-origin
        return msg.sender == tx.origin;
    }
}
