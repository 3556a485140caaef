// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {IArbitrable} from "../interfaces/IArbitrable.sol";
import {IArbitrator} from "../interfaces/IArbitrator.sol";
import {IEvidence} from "../interfaces/IEvidence.sol";

/// @title An example of an arbitrable contract
/// @notice Holds a payer's ether until one party gives it up to the other, or a court decides: ruling 1 refunds the
/// payer and ruling 2 pays the payee. After no decision the ether is held as before, and can be disputed again.
/// @dev A deal's id is also that of its meta-evidence and of its evidence group.
contract Escrow is IArbitrable, IEvidence {
    enum Status {
        Held,
        Disputed,
        Settled
    }

    struct Deal {
        address payer;
        address payee;
        Status status;
        uint256 amount;
        uint256 disputeId; // Of its latest dispute, if it has had one.
    }

    uint256 private constant CHOICES = 2;
    uint256 private constant REFUND_PAYER = 1;

    IArbitrator public immutable arbitrator;

    Deal[] public deals;
    /// @notice The deal that a dispute is about.
    mapping(uint256 disputeId => uint256 dealId) public dealOf;
    /// @notice What `withdraw` would send.
    mapping(address party => uint256 amount) public balanceOf;

    event DealOpened(uint256 indexed dealId, address indexed payer, address indexed payee, uint256 amount);
    event DealSettled(uint256 indexed dealId, address indexed receiver, uint256 amount);
    event Withdrawn(address indexed party, uint256 amount);

    error InvalidPayee(address payee);
    error UnknownDeal(uint256 dealId);
    error NotAParty(address caller);
    error WrongStatus(Status actual, Status required);
    error NotArbitrator(address caller);
    error UnknownDispute(uint256 disputeId);
    error InvalidRuling(uint256 ruling);
    error TransferFailed(address receiver, uint256 amount);

    constructor(IArbitrator court) {
        arbitrator = court;
    }

    /// @notice Holds the ether sent, for `payee`. `metaEvidence` is the URI of the agreement.
    function open(address payee, string calldata metaEvidence) external payable returns (uint256 dealId) {
        require(payee != address(0) && payee != msg.sender, InvalidPayee(payee));

        dealId = deals.length;
        deals.push(Deal(msg.sender, payee, Status.Held, msg.value, 0));
        emit MetaEvidence(dealId, metaEvidence);
        emit DealOpened(dealId, msg.sender, payee, msg.value);
    }

    /// @notice Gives the ether up to the other party.
    function concede(uint256 dealId) external {
        Deal storage deal = _ownDeal(dealId, Status.Held);
        _settle(dealId, msg.sender == deal.payer ? deal.payee : deal.payer);
    }

    /// @notice Takes a deal to court, for its `arbitrationCost`. The court credits the caller with what is not spent.
    function raiseDispute(uint256 dealId) external payable returns (uint256 disputeId) {
        Deal storage deal = _ownDeal(dealId, Status.Held);
        deal.status = Status.Disputed;

        disputeId = arbitrator.createDispute{value: msg.value}(CHOICES, abi.encodePacked(msg.sender));
        deal.disputeId = disputeId;
        dealOf[disputeId] = dealId;
        emit Dispute(arbitrator, disputeId, dealId, dealId);
    }

    /// @notice Shows the jurors the URI of a piece of evidence.
    function submitEvidence(uint256 dealId, string calldata evidence) external {
        _ownDeal(dealId, Status.Disputed);
        emit Evidence(arbitrator, dealId, msg.sender, evidence);
    }

    /// @notice Appeals the current ruling, for the court's `appealCost`.
    function appeal(uint256 dealId) external payable {
        Deal storage deal = _ownDeal(dealId, Status.Disputed);
        arbitrator.appeal{value: msg.value}(deal.disputeId, abi.encodePacked(msg.sender));
    }

    /// @inheritdoc IArbitrable
    function rule(uint256 disputeId, uint256 ruling) external {
        require(msg.sender == address(arbitrator), NotArbitrator(msg.sender));
        require(ruling <= CHOICES, InvalidRuling(ruling));
        uint256 dealId = dealOf[disputeId];
        Deal storage deal = deals[dealId];
        require(deal.status == Status.Disputed && deal.disputeId == disputeId, UnknownDispute(disputeId));

        emit Ruling(arbitrator, disputeId, ruling);
        if (ruling == 0) deal.status = Status.Held;
        else _settle(dealId, ruling == REFUND_PAYER ? deal.payer : deal.payee);
    }

    /// @notice Sends the caller what settled deals have given her.
    function withdraw() external returns (uint256 amount) {
        amount = balanceOf[msg.sender];
        balanceOf[msg.sender] = 0;
        emit Withdrawn(msg.sender, amount);

        (bool isSent, ) = msg.sender.call{value: amount}("");
        require(isSent, TransferFailed(msg.sender, amount));
    }

    /// @notice Deals are numbered from 0 to one less than this.
    function dealCount() external view returns (uint256) {
        return deals.length;
    }

    function _settle(uint256 dealId, address receiver) private {
        Deal storage deal = deals[dealId];
        deal.status = Status.Settled;
        balanceOf[receiver] += deal.amount;
        emit DealSettled(dealId, receiver, deal.amount);
    }

    function _ownDeal(uint256 dealId, Status required) private view returns (Deal storage deal) {
        require(dealId < deals.length, UnknownDeal(dealId));
        deal = deals[dealId];
        require(msg.sender == deal.payer || msg.sender == deal.payee, NotAParty(msg.sender));
        require(deal.status == required, WrongStatus(deal.status, required));
    }
}
