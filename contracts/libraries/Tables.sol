// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

/// @title What a payment table pays
/// @dev A table is the code of a `PaymentTable`: a STOP, then p(1) to p(n) in wei, 12 signed bytes each.
/// p(k) is a juror's pay when k jurors, herself included, voted as she did.
/// Sums over a valid table stay far below 2^255, so they are unchecked. That also keeps them within a prover's reach.
library Tables {
    uint256 internal constant MAX_SEATS = 1001;
    /// @dev Over a million ether, and small enough for any jury's total to fit 96 bits.
    int256 internal constant MAX_PAYMENT = 2 ** 80 - 1;
    uint256 private constant ENTRY_BYTES = 12;

    /// @dev Every payment must be within `MAX_PAYMENT` of 0.
    function encode(int256[] memory payments) internal pure returns (bytes memory table) {
        table = new bytes(1 + ENTRY_BYTES * payments.length);
        for (uint256 i; i < payments.length; ++i) {
            int256 value = payments[i];
            // The word's last 20 bytes are zeros. They fall on later entries, or on free memory.
            // solhint-disable-next-line no-inline-assembly
            assembly {
                mstore(add(add(table, 33), mul(i, ENTRY_BYTES)), shl(160, value))
            }
        }
    }

    function decode(bytes memory table) internal pure returns (int256[] memory payments) {
        payments = new int256[](seats(table));
        for (uint256 i; i < payments.length; ++i) payments[i] = entry(table, i + 1);
    }

    /// @dev A valid table also has its `bounds` in range.
    function isWellFormed(bytes memory table) internal pure returns (bool) {
        uint256 count = seats(table);
        return count > 0 && count <= MAX_SEATS && table.length == 1 + ENTRY_BYTES * count && table[0] == 0;
    }

    function isInRange(int256 amount) internal pure returns (bool) {
        return -MAX_PAYMENT <= amount && amount <= MAX_PAYMENT;
    }

    function seats(bytes memory table) internal pure returns (uint256) {
        return table.length / ENTRY_BYTES;
    }

    /// @dev p(k), for k from 1 to `seats`.
    function entry(bytes memory table, uint256 k) internal pure returns (int256 value) {
        // solhint-disable-next-line no-inline-assembly
        assembly ("memory-safe") {
            value := signextend(11, mload(add(add(table, 1), mul(k, ENTRY_BYTES))))
        }
    }

    /// @notice The pay for a vote that `alike` jurors cast, at least one, where its strongest rival has `rivals`.
    /// @dev The table is read at the same share of a full jury, rounded away from the middle so that a majority stays
    /// one. A tie in an odd jury falls between two entries, and is paid their mean, rounded down.
    function payment(bytes memory table, uint256 alike, uint256 rivals) internal pure returns (int256) {
        unchecked {
            (uint256 scaled, uint256 both) = (alike * seats(table), alike + rivals);
            int256 below = entry(table, scaled / both);
            int256 above = entry(table, (scaled + both - 1) / both);
            if (alike == rivals) return (below + above) >> 1;
            return alike > rivals ? above : below;
        }
    }

    /// @notice The lowest and the highest of the entries and 0.
    /// @dev It spells out `entry`, so that one transaction can check 48 of the largest tables.
    function bounds(bytes memory table) internal pure returns (int256 lowest, int256 highest) {
        for (uint256 offset = seats(table) * ENTRY_BYTES; offset > 0;) {
            int256 value;
            // solhint-disable-next-line no-inline-assembly
            assembly ("memory-safe") {
                value := signextend(11, mload(add(add(table, 1), offset)))
                offset := sub(offset, ENTRY_BYTES)
            }
            if (value < lowest) lowest = value;
            if (value > highest) highest = value;
        }
    }

    /// @notice Enough for any tally under this table alone, and at least 0.
    /// @dev Say that the leaders are paid p(n - m). They are at most n - m, and everyone else is paid one of p(1) to
    /// p(m), or less. As a rule that is p(m), and this is the cost of the dearest two-way split. But refusals make a
    /// third side, so the best of those entries is taken.
    function fee(bytes memory table) internal pure returns (uint256) {
        unchecked {
            uint256 count = seats(table);
            int256 dearest = max(0, int256(count) * entry(table, count));
            int256 behind = entry(table, 1);
            for (uint256 minority = 1; 2 * minority <= count; ++minority) {
                behind = max(behind, entry(table, minority));
                int256 ahead = max(behind, entry(table, count - minority));
                dearest = max(dearest, int256(count - minority) * ahead + int256(minority) * behind);
            }
            return uint256(dearest);
        }
    }

    function min(int256 a, int256 b) internal pure returns (int256) {
        return a < b ? a : b;
    }

    function max(int256 a, int256 b) internal pure returns (int256) {
        return a > b ? a : b;
    }
}
