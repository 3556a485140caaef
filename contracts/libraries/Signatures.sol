// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {ICourt} from "../interfaces/ICourt.sol";
import {IERC1271} from "../interfaces/IERC1271.sol";

/// @title Signatures by keys and by contract wallets
library Signatures {
    uint256 internal constant WALLET_GAS = 500_000;
    /// @dev A call keeps back a 64th of the gas, and costs a little itself.
    uint256 private constant GAS_NEEDED = (WALLET_GAS * 64) / 63 + 1000;

    /// @dev Both forms of a malleable signature pass, so replays must be stopped by what is signed.
    /// `signer` must not be the zero address, which `ecrecover` returns for a bad signature.
    function isSignedBy(bytes32 digest, address signer, bytes calldata signature) internal view returns (bool) {
        if (signature.length == 65) {
            (bytes32 r, bytes32 s) = abi.decode(signature, (bytes32, bytes32));
            if (ecrecover(digest, uint8(signature[64]), r, s) == signer) return true;
        }
        return signer.code.length > 0 && _walletAccepts(signer, digest, signature);
    }

    /// @dev The wallet can neither take more than its gas nor flood the caller's memory with its answer.
    function _walletAccepts(address wallet, bytes32 digest, bytes calldata signature) private view returns (bool ok) {
        bytes memory question = abi.encodeCall(IERC1271.isValidSignature, (digest, signature));
        bytes32 yes = IERC1271.isValidSignature.selector;
        // Otherwise a low gas limit, such as a node's estimate, would make a good signature look bad.
        require(gasleft() >= GAS_NEEDED, ICourt.SignatureCheckOutOfGas());
        // solhint-disable-next-line no-inline-assembly
        assembly ("memory-safe") {
            ok := staticcall(WALLET_GAS, wallet, add(question, 32), mload(question), 0, 32)
            ok := and(ok, and(gt(returndatasize(), 31), eq(mload(0), yes)))
        }
    }
}
