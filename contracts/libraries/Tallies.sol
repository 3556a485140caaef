// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Tables} from "./Tables.sol";

/// @title Who wins a tally, and what each vote in it is paid
/// @dev A tally lists the refusals, then the votes for each choice in turn. A refusal counts like any choice.
library Tallies {
    using Tables for bytes;

    /// @return most The votes of the leader, and `next` those of the runner-up. They are equal in a tie.
    function topTwo(uint256[] memory tally) internal pure returns (uint256 most, uint256 next) {
        for (uint256 vote; vote < tally.length; ++vote) {
            uint256 count = tally[vote];
            if (count > most) (most, next) = (count, most);
            else if (count > next) next = count;
        }
    }

    /// @notice The vote that leads. Among several, `entropy` picks one, each with the same chance.
    function leader(uint256[] memory tally, uint256 entropy) internal pure returns (uint256) {
        (uint256 most, ) = topTwo(tally);
        uint256[] memory leaders = new uint256[](tally.length);
        uint256 tied = 0;
        for (uint256 vote; vote < tally.length; ++vote) {
            if (tally[vote] == most) leaders[tied++] = vote;
        }
        return leaders[entropy % tied];
    }

    /// @notice The pay for each vote, read against its strongest rival. It is 0 for a vote that no one cast.
    /// @param tables One for all choices, or one for each.
    function payments(
        uint256[] memory tally,
        bytes[] memory tables,
        uint256 refusalPay
    ) internal pure returns (int256[] memory paymentFor) {
        (uint256 most, uint256 next) = topTwo(tally);
        paymentFor = new int256[](tally.length);
        for (uint256 vote; vote < tally.length; ++vote) {
            uint256 alike = tally[vote];
            if (alike == 0) continue;
            uint256 rivals = alike == most ? next : most;
            paymentFor[vote] =
                vote == 0
                    ? _refusalPayment(tables, alike, rivals, refusalPay)
                    : tables[(vote - 1) % tables.length].payment(alike, rivals);
        }
    }

    /// @notice What a whole jury is paid, less what it loses. Each seat that is not in the tally loses `deposit`.
    function netPay(
        uint256[] memory tally,
        int256[] memory paymentFor,
        uint256 seats,
        uint256 deposit
    ) internal pure returns (int256 net) {
        // A jury's seats times any amount that a court accepts is under 2^91.
        unchecked {
            uint256 absent = seats;
            for (uint256 vote; vote < tally.length; ++vote) {
                absent -= tally[vote];
                net += int256(tally[vote]) * paymentFor[vote];
            }
            net -= int256(absent * deposit);
        }
    }

    function _refusalPayment(
        bytes[] memory tables,
        uint256 alike,
        uint256 rivals,
        uint256 refusalPay
    ) private pure returns (int256 lowest) {
        lowest = int256(refusalPay);
        for (uint256 i; i < tables.length; ++i) lowest = Tables.min(lowest, tables[i].payment(alike, rivals));
    }
}
