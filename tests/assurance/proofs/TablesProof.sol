// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Tables} from "../../../contracts/libraries/Tables.sol";
import {Tallies} from "../../../contracts/libraries/Tallies.sol";

/// Halmos runs each `check_` function on symbolic arguments: every table of the lengths that it is given, with any
/// entries of 88 bits, which is more than a court accepts. Sums of such numbers cannot overflow.
///
/// The court's deposit is more than `-lowest`, so by the first three claims hiding a vote never pays. Its fee is
/// `fee`, or else `highest` for each seat, so by the first four it covers the jury. One claim that said it all would
/// multiply the paths of each.
contract TablesProof {
    using Tables for bytes;
    using Tallies for uint256[];

    function check_boundsHoldEveryEntryAndZero(int88[] memory entries) external pure {
        (int256 lowest, int256 highest) = _encode(entries).bounds();
        assert(_countOutside(entries, lowest, highest) == 0);
    }

    /// A vote's pay depends on the tally only through `alike` and `rivals`, so this holds for any number of choices.
    function check_payStaysWithinTheBounds(int88[] memory entries, int96 lowest, int96 highest) external pure {
        if (_countOutside(entries, lowest, highest) > 0) return;
        bytes memory table = _encode(entries);
        uint256 faults = 0;
        for (uint256 alike = 1; alike <= entries.length; ++alike) {
            for (uint256 rivals; alike + rivals <= entries.length; ++rivals) {
                int256 payment = table.payment(alike, rivals);
                faults = _count(_count(faults, payment < lowest), payment > highest);
            }
        }
        assert(faults == 0);
    }

    /// So a refusal stays within the bounds too, and never gets more than a choice with its votes would.
    function check_aRefusalGetsTheLeastOnOffer(
        int88[] memory entries,
        int88[] memory otherEntries,
        uint80 refusalPay,
        uint8 refusals,
        uint8 others
    ) external pure {
        if (otherEntries.length != entries.length) return;
        bytes[] memory tables = new bytes[](2);
        (tables[0], tables[1]) = (_encode(entries), _encode(otherEntries));
        uint256[] memory tally = new uint256[](3);
        tally[0] = 1 + _branch(refusals, entries.length - 1);
        tally[2] = _branch(others, entries.length - tally[0]);

        int256 paid = tally.payments(tables, refusalPay)[0];
        int256[3] memory offers = [
            int256(uint256(refusalPay)),
            tables[0].payment(tally[0], tally[2]),
            tables[1].payment(tally[0], tally[2])
        ];
        (uint256 below, uint256 equal) = (0, 0);
        for (uint256 i; i < 3; ++i)
            (below, equal) = (_count(below, offers[i] < paid), _count(equal, offers[i] == paid));
        assert(_count(below, equal == 0) == 0);
    }

    /// The third side stands for the refusals, which get no more than it does, whatever `refusalPay` is.
    function check_feeCoversEveryTallyOfThreeSides(int88[] memory entries, uint88 deposit) external pure {
        for (uint256 i; i < entries.length; ++i) {
            if (entries[i] < -int256(uint256(deposit))) return;
        }
        int256[] memory netPays = _netPays(entries, deposit);
        _assertNoneAbove(netPays, int256(_encode(entries).fee()));
    }

    /// False, to show that the prover can refute: a unanimous jury need not be the dearest.
    function check_unanimityIsDearest(int88[] memory entries) external pure {
        int256[] memory netPays = _netPays(entries, type(uint88).max);
        _assertNoneAbove(netPays, netPays[netPays.length - 1]);
    }

    /// For every tally of three choices, with the rest absent. One table pays them all, so the largest side can come
    /// first. The last tally is unanimous.
    function _netPays(int88[] memory entries, uint256 deposit) private pure returns (int256[] memory netPays) {
        (uint256 seats, uint256 done) = (entries.length, 0);
        bytes[] memory tables = new bytes[](1);
        tables[0] = _encode(entries);
        netPays = new int256[](((seats + 1) * (seats + 2) * (seats + 3)) / 6);
        uint256[] memory tally = new uint256[](4);
        for (tally[1] = 0; tally[1] <= seats; ++tally[1]) {
            for (tally[2] = 0; tally[2] <= tally[1] && tally[1] + tally[2] <= seats; ++tally[2]) {
                for (tally[3] = 0; tally[3] <= tally[2] && tally[1] + tally[2] + tally[3] <= seats; ++tally[3]) {
                    netPays[done++] = tally.netPay(tally.payments(tables, 0), seats, deposit);
                }
            }
        }
        assembly ("memory-safe") {
            mstore(netPays, done)
        }
    }

    function _encode(int88[] memory entries) private pure returns (bytes memory) {
        int256[] memory payments = new int256[](entries.length);
        for (uint256 i; i < entries.length; ++i) payments[i] = entries[i];
        return Tables.encode(payments);
    }

    /// A path for each number from 0 to `most`, on which it is no longer a symbol.
    function _branch(uint256 symbol, uint256 most) private pure returns (uint256 number) {
        while (number < most && number != symbol) ++number;
    }

    /// Among the entries and 0.
    function _countOutside(int88[] memory entries, int256 low, int256 high) private pure returns (uint256 count) {
        count = _count(_count(0, low > 0), high < 0);
        for (uint256 i; i < entries.length; ++i) count = _count(_count(count, entries[i] < low), entries[i] > high);
    }

    /// One question for each amount: the solver chokes on all these sums at once.
    function _assertNoneAbove(int256[] memory amounts, int256 limit) private pure {
        for (uint256 i; i < amounts.length; ++i) assert(amounts[i] <= limit);
    }

    /// Without a branch, so that all tallies go to the solver as one question.
    function _count(uint256 faults, bool isFault) private pure returns (uint256 sum) {
        assembly ("memory-safe") {
            sum := add(faults, isFault)
        }
    }
}
