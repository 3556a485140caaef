// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {AccountView, ICourt} from "../interfaces/ICourt.sol";
import {SumTree} from "../libraries/SumTrees.sol";
import {Charter} from "./Charter.sol";

/// @title Everyone's money, and the pool that jurors are drawn from
/// @dev Draws read the tree of weights and nothing else. From a draw's request for a seed to its last seat the tree is
/// frozen: money moves as usual, but an account whose weight changes is only listed as stale, to be caught up later.
abstract contract Pool is Charter {
    /// @dev Two slots. Neither `stake` nor `locked` ever exceeds `balance`.
    struct Account {
        address owner;
        uint96 stake;
        uint96 balance;
        uint96 locked;
        uint32 lastDraw; // The latest draw that seated her.
        uint32 nextStale; // 0 unless the account is on the stale list.
    }

    /// @dev The most that a stake may bring a balance to, or a fee may be. It leaves room for pay in 96 bits.
    uint256 internal constant MAX_AMOUNT = 2 ** 94;
    uint32 private constant END_OF_LIST = type(uint32).max;

    /// @dev Ids start at 1. A stranger has id 0, whose account stays empty.
    mapping(address owner => uint32 id) private _ids;
    mapping(uint256 id => Account) internal _accounts;
    SumTree private _weights;

    // One slot.
    uint120 private _totalStake;
    uint32 private _accountCount;
    uint32 internal _poolSize;
    uint32 private _drawCount;
    uint32 private _firstStale = END_OF_LIST;
    bool internal _isFrozen;

    /// @inheritdoc ICourt
    function stake() external payable {
        uint32 id = _enrol(msg.sender);
        Account storage account = _accounts[id];
        uint256 balance = account.balance + msg.value;
        uint256 staked = account.stake + msg.value;
        require(balance <= MAX_AMOUNT, AmountTooLarge(balance, MAX_AMOUNT));
        require(staked >= minimumStake, StakeTooLow(staked, minimumStake));

        account.balance = uint96(balance);
        _update(id, account, staked, account.locked);
        emit Staked(msg.sender, msg.value);
    }

    /// @inheritdoc ICourt
    function unstake(uint256 amount) external {
        uint32 id = _ids[msg.sender];
        uint256 staked = _accounts[id].stake;
        if (amount == type(uint256).max) amount = staked;
        require(amount <= staked, InsufficientStake(amount, staked));

        _unstake(id, msg.sender, amount);
    }

    /// @inheritdoc ICourt
    function withdraw(address receiver) external returns (uint256 amount) {
        _checkReceiver(receiver);
        uint32 id = _ids[msg.sender];
        amount = _withdrawable(id);

        _accounts[id].balance -= uint96(amount);
        emit Withdrawn(msg.sender, receiver, amount);

        (bool isSent, ) = receiver.call{value: amount}("");
        require(isSent, TransferFailed(receiver, amount));
    }

    /// @inheritdoc ICourt
    function poolSize() external view returns (uint256) {
        return _poolSize;
    }

    /// @inheritdoc ICourt
    function totalStake() external view returns (uint256) {
        return _totalStake;
    }

    /// @inheritdoc ICourt
    function getAccount(address owner) external view returns (AccountView memory) {
        uint32 id = _ids[owner];
        Account storage account = _accounts[id];
        return AccountView(account.balance, account.stake, account.locked, _withdrawable(id));
    }

    function _enrol(address owner) internal returns (uint32 id) {
        id = _ids[owner];
        if (id == 0) {
            id = ++_accountCount;
            _ids[owner] = id;
            _accounts[id].owner = owner;
        }
    }

    function _unstake(uint32 id, address owner, uint256 amount) internal {
        Account storage account = _accounts[id];
        _update(id, account, account.stake - amount, account.locked);
        emit Unstaked(owner, amount);
    }

    /// @dev Unlocks `deposit`, and adds `payment`, which must take no more than that. A loss comes out of the unstaked
    /// part of the balance first.
    function _settle(uint32 id, uint256 deposit, int256 payment) internal returns (address owner) {
        Account storage account = _accounts[id];
        (uint256 staked, uint256 balance, uint256 locked) = (account.stake, account.balance, account.locked);
        // All terms fit 96 bits, and a balance that went below 0 would fail the check.
        unchecked {
            balance += uint256(payment);
        }
        require(balance <= type(uint96).max, AmountTooLarge(balance, type(uint96).max));
        account.balance = uint96(balance);
        _update(id, account, staked < balance ? staked : balance, locked - deposit);
        return account.owner;
    }

    /// @dev The tree must be caught up first.
    function _freeze() internal {
        _isFrozen = true;
        ++_drawCount;
    }

    function _thaw() internal {
        _isFrozen = false;
    }

    /// @dev Picks a juror by weight and locks her `deposit`. Returns 0 if she is among the `seated` of this draw.
    function _pick(uint256 entropy, uint256 deposit, uint256 seated) internal returns (uint32 id) {
        id = _weights.pick(entropy);
        Account storage account = _accounts[id];
        uint32 draw = _drawCount;
        if (account.lastDraw != draw) {
            uint256 locked = account.locked + deposit;
            account.lastDraw = draw;
            _update(id, account, account.stake, locked);
            return id;
        }
        // Picking again is cheaper than changing the tree, so only the heavy are taken out. The light hold at most
        // half of the weight between them, so at least half of all picks make progress.
        if (2 * seated * _weights.weightOf(id) > _weights.total) {
            _weights.set(id, 0);
            _markStale(id, account);
        }
        return 0;
    }

    /// @dev Writes up to `maxSteps` stale weights into the tree, which must not be frozen.
    function _catchUp(uint256 maxSteps) internal returns (uint256 steps) {
        for (; steps < maxSteps && _firstStale != END_OF_LIST; ++steps) {
            uint32 id = _firstStale;
            Account storage account = _accounts[id];
            _firstStale = account.nextStale;
            account.nextStale = 0;
            _weights.set(id, _weight(account.stake, account.locked));
        }
    }

    function _checkReceiver(address receiver) internal view {
        require(receiver != address(0) && receiver != address(this), InvalidReceiver(receiver));
    }

    /// @dev The one place where a stake or a lock changes. Both must be within the account's balance.
    function _update(uint32 id, Account storage account, uint256 staked, uint256 locked) private {
        (uint256 oldStake, uint256 oldLocked) = (account.stake, account.locked);
        account.locked = uint96(locked);
        if (staked != oldStake) {
            account.stake = uint96(staked);
            _totalStake = uint120(_totalStake + staked - oldStake);
        }
        (uint96 oldWeight, uint96 weight) = (_weight(oldStake, oldLocked), _weight(staked, locked));
        if (weight == oldWeight) return;

        if (oldWeight == 0) ++_poolSize;
        else if (weight == 0) --_poolSize;
        if (_isFrozen) _markStale(id, account);
        else _weights.set(id, weight);
    }

    function _markStale(uint32 id, Account storage account) private {
        if (account.nextStale != 0) return;
        account.nextStale = _firstStale;
        _firstStale = id;
    }

    function _weight(uint256 staked, uint256 locked) private view returns (uint96) {
        // Both terms fit 96 bits.
        unchecked {
            return staked >= locked + minimumStake ? uint96(staked) : 0;
        }
    }

    function _withdrawable(uint32 id) private view returns (uint256) {
        Account storage account = _accounts[id];
        uint256 held = account.locked > account.stake ? account.locked : account.stake;
        if (_isFrozen && account.lastDraw != _drawCount) {
            // Her weight stays in the court while it counts, or a flash loan could buy a jury. It covered a deposit
            // beyond her locks when the tree froze, and still does: no loss takes more than the lock that it ends.
            uint256 weight = _weights.weightOf(id);
            if (weight > held) held = weight;
        }
        return account.balance > held ? account.balance - held : 0;
    }
}
