// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

/// @title A source of seeds for draws and coin tosses
/// @dev The court trusts its source. For fair draws:
/// - No one can know or choose a seed at the time of `request`.
/// - A ticket has one seed, which never changes.
/// - A seed stays `Ready` long enough for anyone to use it, since an expired seed is replaced by a new one.
/// - The source does not call the court.
/// So that no funds are trapped:
/// - Neither function reverts, and no ticket stays `Pending` for ever.
interface IRandomness {
    enum SeedStatus {
        Pending,
        Ready,
        Expired
    }

    /// @notice Asks for a seed that cannot be known yet.
    function request() external returns (uint64 ticket);

    /// @notice The seed for `ticket`. It has a meaning only while `status` is `Ready`.
    function seedOf(uint64 ticket) external view returns (SeedStatus status, bytes32 seed);
}
