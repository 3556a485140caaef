// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {IArbitrable} from "../../contracts/interfaces/IArbitrable.sol";
import {ICourt} from "../../contracts/interfaces/ICourt.sol";
import {IERC1271} from "../../contracts/interfaces/IERC1271.sol";
import {IRandomness} from "../../contracts/interfaces/IRandomness.sol";

/// A juror, wallet or arbitrable that does as it is told, and misbehaves on request when it is called back.
contract Puppet is IArbitrable, IERC1271 {
    enum Mood {
        Obliging,
        Reverting,
        BurningGas,
        Reentering,
        Flooding,
        Hungry
    }

    Mood public mood;
    uint256 public rulings;
    uint256 public lastRuling;
    mapping(bytes32 digest => bool) public isApproved;
    bytes private reentry;

    function setMood(Mood next, bytes calldata callBack) external {
        (mood, reentry) = (next, callBack);
    }

    function approve(bytes32 digest) external {
        isApproved[digest] = true;
    }

    function act(address target, bytes calldata data) external payable {
        (bool ok, bytes memory answer) = target.call{value: msg.value}(data);
        if (ok) return;
        assembly {
            revert(add(answer, 32), mload(answer))
        }
    }

    function rule(uint256, uint256 ruling) external {
        ++rulings;
        lastRuling = ruling;
        _react();
    }

    receive() external payable {
        _react();
    }

    function isValidSignature(bytes32 digest, bytes calldata) external view returns (bytes4) {
        _misbehave();
        return isApproved[digest] ? this.isValidSignature.selector : bytes4(0xffffffff);
    }

    function _react() private {
        _misbehave();
        if (mood != Mood.Reentering) return;
        mood = Mood.Obliging;
        (bool ok, ) = msg.sender.call(reentry);
        require(ok);
    }

    function _misbehave() private view {
        require(mood != Mood.Reverting, "no");
        if (mood == Mood.BurningGas) {
            assembly {
                invalid()
            }
        }
        // Memory is the quickest way to spend gas: about 320,000 here.
        if (mood == Mood.Hungry) require(new bytes(385_000).length > 0);
        if (mood == Mood.Flooding) {
            assembly {
                return(0, 400000)
            }
        }
    }
}

/// Opens a dispute before it has code, with the extra data that Kleros-style contracts pass. It cannot take ether.
contract EarlyArbitrable is IArbitrable {
    uint256 public lastRuling;

    constructor(ICourt court) payable {
        court.createDispute{value: msg.value}(2, abi.encode(uint256(0), uint256(3)));
    }

    function rule(uint256, uint256 ruling) external {
        lastRuling = ruling;
    }
}

/// Reads a court's books in one call, for the random walk.
contract Bookkeeper {
    function read(ICourt court, address vault, address[] calldata people) external view returns (bytes memory books) {
        books = abi.encode(address(court).balance, vault.balance, court.poolSize(), court.totalStake());
        for (uint256 i = 0; i < people.length; ++i) {
            books = bytes.concat(books, abi.encode(court.getAccount(people[i])));
        }
    }
}

/// Gives the seed that a test sets.
contract ChosenRandomness is IRandomness {
    SeedStatus private status;
    bytes32 private seed;
    uint64 private tickets;

    function set(SeedStatus nextStatus, bytes32 nextSeed) external {
        (status, seed) = (nextStatus, nextSeed);
    }

    function request() external returns (uint64) {
        status = SeedStatus.Pending;
        return ++tickets;
    }

    function seedOf(uint64 ticket) external view returns (SeedStatus, bytes32) {
        require(ticket == tickets);
        return (status, seed);
    }
}

/// Arbitrum's system contract, on a rollup that has many more blocks than `block.number` says.
contract RollupSystem {
    uint256 private constant AHEAD = 1_000_000;

    function arbBlockNumber() public view returns (uint256) {
        return block.number + AHEAD;
    }

    function arbBlockHash(uint256 number) external view returns (bytes32) {
        require(number < arbBlockNumber() && number + 256 >= arbBlockNumber());
        return keccak256(abi.encode(number));
    }
}
