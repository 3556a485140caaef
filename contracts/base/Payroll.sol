// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Tallies} from "../libraries/Tallies.sol";
import {Docket} from "./Docket.sol";

/// @title Where a round's funds go: to jurors, keepers, the beneficiary and the refundee
abstract contract Payroll is Docket {
    using Tallies for uint256[];

    /// @dev Pays the next seats in order. After the last, it frees the bench and empties the round's funds.
    function _payJurors(
        uint256 disputeId,
        Dispute storage dispute,
        uint256[] memory tally,
        uint256 maxSteps
    ) internal returns (uint256 steps, bool isDone) {
        int256[] memory paymentFor = tally.payments(_tablesOf(dispute.round), _refusalPay);
        uint256 unpaid = dispute.seats - dispute.seatsDone;
        isDone = unpaid <= maxSteps;
        steps = isDone ? unpaid : maxSteps;

        _paySeats(disputeId, dispute, paymentFor, steps);
        _payKeeper(disputeId, dispute, steps);
        if (!isDone) return (steps, false);

        dispute.seatsDone = 0;
        _returnBench(dispute);
        // The refundee gets none of what the jury lost, or it would pay to ask questions that have no answer.
        int256 net = tally.netPay(paymentFor, dispute.seats, _terms[dispute.round].deposit);
        if (net < 0) {
            _credit(dispute, _enrol(_beneficiary), uint256(-net));
            emit SurplusCredited(disputeId, _beneficiary, dispute.round, uint256(-net));
        }
        _refund(disputeId, dispute);
    }

    /// @dev For drawing `seats`, or for paying them. Each happens once to a seat, and the fee includes both.
    function _payKeeper(uint256 disputeId, Dispute storage dispute, uint256 seats) internal {
        uint256 amount = seats * _keeperPay;
        if (amount == 0) return;
        _credit(dispute, _enrol(msg.sender), amount);
        emit KeeperPaid(disputeId, msg.sender, dispute.round, amount);
    }

    /// @dev The fee covers every tally, so what is left once all are paid is never negative.
    function _refund(uint256 disputeId, Dispute storage dispute) internal {
        uint256 left = uint256(int256(dispute.funds));
        address refundee = _credit(dispute, dispute.refundee, left);
        emit FeeRefunded(disputeId, refundee, dispute.round, left);
    }

    function _paySeats(uint256 disputeId, Dispute storage dispute, int256[] memory paymentFor, uint256 count) private {
        mapping(uint256 => Seat) storage bench = _benches[dispute.bench];
        (uint256 round, uint256 first) = (dispute.round, dispute.seatsDone);
        uint256 deposit = _terms[round].deposit;
        // A jury's seats times any amount that a court accepts is under 2^91.
        unchecked {
            int256 outlay = 0;
            for (uint256 i = first; i < first + count; ++i) {
                (uint32 juror, uint256 vote) = (bench[i].juror, bench[i].vote);
                int256 payment = -int256(deposit);
                if (vote == ABSENT) _unstake(juror, _accounts[juror].owner, _accounts[juror].stake);
                else payment = paymentFor[vote == REFUSED ? 0 : vote];
                outlay += payment;
                emit JurorPaid(disputeId, _settle(juror, deposit, payment), round, vote, payment);
            }
            dispute.funds -= int96(outlay);
            dispute.seatsDone = uint16(first + count);
        }
    }

    function _credit(Dispute storage dispute, uint32 id, uint256 amount) private returns (address owner) {
        dispute.funds -= int96(int256(amount));
        return _settle(id, 0, int256(amount));
    }
}
