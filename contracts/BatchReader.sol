// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

/// @title Many reads of a contract in one `eth_call`
/// @notice It is never deployed. A client sends its creation code as a call, and gets the answers as the "code".
/// @dev So it needs nothing on chain and suits any release's court. The answers must fit a contract's 24,576 bytes.
contract BatchReader {
    /// @dev Of the answer to `data`, the `length` bytes from `start` on are wanted. A shorter answer gives zeros.
    struct Read {
        bytes data;
        uint256 start;
        uint256 length;
    }

    constructor(address target, Read[] memory reads) {
        uint256 size = 1; // Code may not begin with 0xEF, so a zero comes first.
        for (uint256 i; i < reads.length; ++i) size += reads[i].length;
        bytes memory answers = new bytes(size);

        uint256 filled = 1;
        for (uint256 i; i < reads.length; ++i) {
            (uint256 start, uint256 length) = (reads[i].start, reads[i].length);
            // solhint-disable-next-line avoid-low-level-calls
            (bool isAnswered, bytes memory answer) = target.staticcall(reads[i].data);
            // solhint-disable-next-line reason-string, gas-custom-errors
            require(isAnswered);
            if (start + length <= answer.length) {
                // solhint-disable-next-line no-inline-assembly
                assembly ("memory-safe") {
                    mcopy(add(add(answers, 32), filled), add(add(answer, 32), start), length)
                }
            }
            filled += length;
        }
        // solhint-disable-next-line no-inline-assembly
        assembly ("memory-safe") {
            return(add(answers, 32), size)
        }
    }
}
