// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Tables} from "../../../contracts/libraries/Tables.sol";

/// Halmos runs each `check_` function on symbolic arguments: every table of the lengths that it is given, with any
/// entries of 88 bits, which is more than a court accepts. Sums of such numbers cannot overflow.
contract TablesProof {
    using Tables for bytes;

    /// Whatever the others reveal, and whichever way she voted, a juror gets more by revealing than by staying away.
    function check_hidingNeverPays(int88[] memory entries, uint80 penalty) external pure {
        if (penalty == 0) return;
        bytes memory table = _encode(entries);
        int256 absent = -int256(table.deposit(penalty));
        uint256 faults = 0;
        for (uint256 revealed = 1; revealed <= entries.length; ++revealed) {
            for (uint256 alike = 1; alike <= revealed; ++alike)
                faults = _count(faults, table.payment(alike, revealed) <= absent);
        }
        assert(faults == 0);
    }

    /// `absent` is any pay for an absentee that is below every entry, as the check above shows the court's to be.
    function check_feeCoversEveryTally(int88[] memory entries, int96 absent) external pure {
        for (uint256 i; i < entries.length; ++i) {
            if (absent >= entries[i]) return;
        }
        bytes memory table = _encode(entries);
        int256 fee = int256(table.fee());
        uint256 faults = 0;
        for (uint256 ones; ones <= entries.length; ++ones) {
            for (uint256 twos; ones + twos <= entries.length; ++twos) {
                faults = _count(faults, _outlay(table, ones, twos, absent) > fee);
            }
        }
        assert(faults == 0);
    }

    /// False, to show that the prover can refute: a unanimous jury need not be the dearest.
    function check_unanimityIsDearest(int88[] memory entries) external pure {
        bytes memory table = _encode(entries);
        assert(_outlay(table, entries.length - 1, 1, 0) <= _outlay(table, entries.length, 0, 0));
    }

    function _outlay(bytes memory table, uint256 ones, uint256 twos, int256 absent) private pure returns (int256 sum) {
        unchecked {
            uint256 revealed = ones + twos;
            sum = int256(ones) * table.payment(ones, revealed) + int256(twos) * table.payment(twos, revealed);
            sum += int256(table.seats() - revealed) * absent;
        }
    }

    function _encode(int88[] memory entries) private pure returns (bytes memory) {
        int256[] memory payments = new int256[](entries.length);
        for (uint256 i; i < entries.length; ++i) payments[i] = entries[i];
        return Tables.encode(payments);
    }

    /// Without a branch, so that all tallies go to the solver as one question.
    function _count(uint256 faults, bool isFault) private pure returns (uint256 sum) {
        assembly ("memory-safe") {
            sum := add(faults, isFault)
        }
    }
}
