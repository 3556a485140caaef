// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {ICourt, Options, Settings, Terms} from "../interfaces/ICourt.sol";
import {IRandomness} from "../interfaces/IRandomness.sol";
import {Tables} from "../libraries/Tables.sol";

/// @title What is fixed at deployment
abstract contract Charter is ICourt {
    using Tables for bytes;

    uint256 internal constant MAX_CHOICES = 32;
    uint256 private constant MAX_ROUNDS = 8;
    /// @dev As many as one transaction can check, if each has the most seats.
    uint256 private constant MAX_TABLES = 48;
    uint256 private constant MAX_PERIOD = 365 days;

    /// @inheritdoc ICourt
    uint256 public immutable minimumStake;

    IRandomness internal immutable _randomness;
    uint256 internal immutable _rounds;
    uint256 private immutable _absencePenalty;
    uint256 internal immutable _waitPeriod;
    uint256 internal immutable _commitPeriod;
    uint256 internal immutable _revealPeriod;
    uint256 internal immutable _appealPeriod;
    uint256 internal immutable _evidencePeriod;
    uint256 internal immutable _maxChoices;
    bool internal immutable _hasTablePerChoice;
    address internal immutable _beneficiary;
    uint256 internal immutable _refusalPay;
    uint256 internal immutable _keeperPay;

    // Written by the constructor alone.
    mapping(uint256 round => Terms) internal _terms;
    address[][] private _choiceTables;

    constructor(Settings memory chosen, Options memory extra) {
        uint256 rounds = chosen.tables.length;
        uint256 penalty = chosen.absencePenalty;
        require(address(chosen.randomness).code.length > 0, InvalidRandomness(address(chosen.randomness)));
        require(rounds > 0 && rounds <= MAX_ROUNDS, InvalidTableCount(rounds, MAX_ROUNDS));
        require(penalty > 0 && penalty <= uint256(Tables.MAX_PAYMENT), InvalidAbsencePenalty(penalty));
        require(extra.beneficiary != address(this), InvalidReceiver(extra.beneficiary));
        _checkChoices(chosen.tables, extra);

        _maxChoices = extra.maxChoices;
        _hasTablePerChoice = extra.choiceTables.length > 0;
        _choiceTables = extra.choiceTables;
        _beneficiary = extra.beneficiary == address(0) ? msg.sender : extra.beneficiary;
        _refusalPay = _checkedPay(extra.refusalPay);
        _keeperPay = _checkedPay(extra.keeperPay);

        uint256 largestDeposit = 0;
        uint256 previousSeats = 0;
        for (uint256 round; round < rounds; ++round) {
            _terms[round].table = chosen.tables[round];
            Terms memory price = _price(round, penalty);
            require(price.seats > previousSeats, JuryMustGrow(round, price.seats, previousSeats));
            _terms[round] = price;
            if (price.deposit > largestDeposit) largestDeposit = price.deposit;
            previousSeats = price.seats;
        }

        minimumStake = largestDeposit;
        _randomness = chosen.randomness;
        _rounds = rounds;
        _absencePenalty = penalty;
        _waitPeriod = _checkedPeriod(chosen.waitPeriod);
        _commitPeriod = _checkedPeriod(chosen.commitPeriod);
        _revealPeriod = _checkedPeriod(chosen.revealPeriod);
        _appealPeriod = _checkedPeriod(chosen.appealPeriod);
        require(chosen.evidencePeriod <= _commitPeriod, InvalidPeriod(chosen.evidencePeriod, _commitPeriod));
        _evidencePeriod = chosen.evidencePeriod;
    }

    /// @inheritdoc ICourt
    function settings() external view returns (Settings memory) {
        address[] memory tables = new address[](_rounds);
        for (uint256 round; round < _rounds; ++round) tables[round] = _terms[round].table;
        return
            Settings(
                _randomness,
                tables,
                _absencePenalty,
                _waitPeriod,
                _commitPeriod,
                _revealPeriod,
                _appealPeriod,
                _evidencePeriod
            );
    }

    /// @inheritdoc ICourt
    function options() external view returns (Options memory) {
        return Options(_maxChoices, _beneficiary, _refusalPay, _keeperPay, _choiceTables);
    }

    /// @inheritdoc ICourt
    function payments(uint256 round) external view returns (int256[] memory) {
        require(!_hasTablePerChoice, TablePerChoice());
        return paymentsFor(round, 1);
    }

    /// @inheritdoc ICourt
    function paymentsFor(uint256 round, uint256 choice) public view returns (int256[] memory) {
        require(round < _rounds, UnknownRound(round));
        require(choice > 0 && choice <= _maxChoices, UnknownChoice(choice));
        return Tables.decode(_tableAt(round, choice - 1).code);
    }

    /// @inheritdoc ICourt
    function terms(uint256 round) public view returns (Terms memory) {
        require(round < _rounds, UnknownRound(round));
        return _terms[round];
    }

    /// @dev One for all choices, or one for each.
    function _tablesOf(uint256 round) internal view returns (bytes[] memory tables) {
        tables = new bytes[](_hasTablePerChoice ? _maxChoices : 1);
        for (uint256 i; i < tables.length; ++i) tables[i] = _tableAt(round, i).code;
    }

    function _tableAt(uint256 round, uint256 index) private view returns (address) {
        return _hasTablePerChoice ? _choiceTables[round][index] : _terms[round].table;
    }

    /// @dev Checks the round's tables, and works out what follows from them.
    function _price(uint256 round, uint256 absencePenalty) private view returns (Terms memory) {
        bytes[] memory tables = _tablesOf(round);
        uint256 seats = tables[0].seats();
        (int256 lowest, int256 highest) = (0, 0);
        for (uint256 i; i < tables.length; ++i) {
            (int256 low, int256 high) = tables[i].bounds();
            bool isValid = tables[i].isWellFormed() && Tables.isInRange(low) && Tables.isInRange(high);
            require(isValid, InvalidTable(_tableAt(round, i)));
            require(tables[i].seats() == seats, InvalidChoiceTables(round));
            (lowest, highest) = (Tables.min(lowest, low), Tables.max(highest, high));
        }
        uint256 juryPay = _maxChoices == 2 && tables.length == 1 ? tables[0].fee() : seats * uint256(highest);
        // Valid amounts keep the fee under 2^92 and the deposit under 2^81.
        uint96 fee = uint96(juryPay + 2 * seats * _keeperPay);
        return Terms(_terms[round].table, fee, uint16(seats), uint88(uint256(-lowest) + absencePenalty));
    }

    function _checkChoices(address[] memory tables, Options memory extra) private pure {
        (uint256 choices, address[][] memory byChoice) = (extra.maxChoices, extra.choiceTables);
        require(choices >= 2 && choices <= MAX_CHOICES, InvalidChoiceCount(choices, MAX_CHOICES));
        if (byChoice.length == 0) return;

        require(tables.length * choices <= MAX_TABLES, InvalidTableCount(tables.length * choices, MAX_TABLES));
        require(byChoice.length <= tables.length, InvalidChoiceTables(tables.length));
        for (uint256 round; round < tables.length; ++round) {
            bool isComplete = round < byChoice.length && byChoice[round].length == choices;
            require(isComplete && byChoice[round][0] == tables[round], InvalidChoiceTables(round));
        }
    }

    function _checkedPay(uint256 amount) private pure returns (uint256) {
        require(amount <= uint256(Tables.MAX_PAYMENT), InvalidPay(amount, uint256(Tables.MAX_PAYMENT)));
        return amount;
    }

    function _checkedPeriod(uint256 period) private pure returns (uint256) {
        require(period > 0 && period <= MAX_PERIOD, InvalidPeriod(period, MAX_PERIOD));
        return period;
    }
}
