// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

/// @title ERC-1271, by which a contract wallet approves a signature
interface IERC1271 {
    /// @return magicValue This function's selector, if the wallet approves.
    function isValidSignature(bytes32 digest, bytes calldata signature) external view returns (bytes4 magicValue);
}
