// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {IArbitrable} from "../../contracts/interfaces/IArbitrable.sol";
import {ICourt} from "../../contracts/interfaces/ICourt.sol";

/// A client whose fees are crowdfunded. Whoever fills the pot buys the next round with it, whatever her own share.
/// If it names itself as refundee, it collects the refunds and shares them among all who chipped in, pro rata.
contract Crowdfunded is IArbitrable {
    ICourt private immutable court;
    bytes private extraData;
    uint256 private disputeId;
    uint256 private rounds;
    uint256 private pot;
    uint256 private unclaimed;
    mapping(address backer => uint256) private backing;
    uint256 public ruling;
    bool private isRuled;

    constructor(ICourt arbitrator, bool collectsRefunds) {
        court = arbitrator;
        if (collectsRefunds) extraData = abi.encodePacked(address(this));
    }

    receive() external payable {}

    function chipIn() external payable {
        uint256 cost = rounds == 0 ? court.arbitrationCost(extraData) : court.appealCost(disputeId, extraData);
        require(!isRuled && pot + msg.value <= cost);
        backing[msg.sender] += msg.value;
        unclaimed += msg.value;
        pot += msg.value;
        if (pot < cost) return;

        pot = 0;
        if (rounds++ == 0) disputeId = court.createDispute{value: cost}(3, extraData);
        else court.appeal{value: cost}(disputeId, extraData);
    }

    function rule(uint256, uint256 finalRuling) external {
        require(msg.sender == address(court));
        (isRuled, ruling) = (true, finalRuling);
        court.withdraw(address(this));
    }

    /// A share of what is still here, so that the last to claim takes what rounding left.
    function claim(address receiver) external {
        require(isRuled);
        uint256 amount = (address(this).balance * backing[msg.sender]) / unclaimed;
        unclaimed -= backing[msg.sender];
        backing[msg.sender] = 0;
        (bool isSent, ) = receiver.call{value: amount}("");
        require(isSent);
    }
}
