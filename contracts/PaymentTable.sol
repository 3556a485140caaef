// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Tables} from "./libraries/Tables.sol";

/// @title A payment table, kept as code
/// @notice Code is cheaper than storage to write and to read, and cannot change. Any number of courts can share it.
contract PaymentTable {
    error InvalidSeatCount(uint256 seats, uint256 maximum);
    error PaymentOutOfRange(uint256 k, int256 payment, int256 maximum);

    /// @param payments p(1) to p(n), in wei.
    constructor(int256[] memory payments) {
        uint256 seats = payments.length;
        require(seats > 0 && seats <= Tables.MAX_SEATS, InvalidSeatCount(seats, Tables.MAX_SEATS));
        for (uint256 i; i < seats; ++i) {
            require(Tables.isInRange(payments[i]), PaymentOutOfRange(i + 1, payments[i], Tables.MAX_PAYMENT));
        }
        bytes memory code = Tables.encode(payments);
        // solhint-disable-next-line no-inline-assembly
        assembly ("memory-safe") {
            return(add(code, 32), mload(code))
        }
    }
}
