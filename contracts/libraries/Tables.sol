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

    function isValid(bytes memory table) internal pure returns (bool) {
        uint256 count = seats(table);
        if (count == 0 || count > MAX_SEATS || table.length != 1 + ENTRY_BYTES * count || table[0] != 0) return false;
        for (uint256 k = 1; k <= count; ++k) {
            if (!isInRange(entry(table, k))) return false;
        }
        return true;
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

    /// @notice The pay for a vote that `alike` of the `revealed` votes share, or 0 if none does.
    /// @dev The table is read at the same share of a full jury, rounded away from the middle so that a majority stays
    /// one. A tie in an odd jury falls between two entries, and is paid their mean, rounded down.
    function payment(bytes memory table, uint256 alike, uint256 revealed) internal pure returns (int256) {
        if (alike == 0) return 0;
        uint256 scaled = alike * seats(table);
        int256 below = entry(table, scaled / revealed);
        int256 above = entry(table, (scaled + revealed - 1) / revealed);
        if (2 * alike != revealed) return 2 * alike > revealed ? above : below;
        unchecked {
            return (below + above) >> 1;
        }
    }

    /// @notice The outlay in the dearest tally, or 0 if every tally is a net loss to the jury.
    /// @dev Only full juries are tried. One with absentees is paid as some full jury is, except that the absentees
    /// lose more than any entry takes.
    function fee(bytes memory table) internal pure returns (uint256) {
        uint256 count = seats(table);
        int256 dearest = 0;
        for (uint256 minority; 2 * minority <= count; ++minority) {
            int256 outlay = _outlay(table, minority, count - minority);
            if (outlay > dearest) dearest = outlay;
        }
        return uint256(dearest);
    }

    /// @notice What a juror locks, and loses by not revealing: the table's worst loss, plus `absencePenalty`.
    function deposit(bytes memory table, uint256 absencePenalty) internal pure returns (uint256) {
        int256 lowest = 0;
        for (uint256 k = seats(table); k > 0; --k) {
            int256 value = entry(table, k);
            if (value < lowest) lowest = value;
        }
        return uint256(-lowest) + absencePenalty;
    }

    function _outlay(bytes memory table, uint256 minority, uint256 majority) private pure returns (int256 outlay) {
        unchecked {
            outlay = int256(majority) * entry(table, majority);
            if (minority > 0) outlay += int256(minority) * entry(table, minority);
        }
    }
}
