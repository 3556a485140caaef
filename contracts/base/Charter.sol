// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {ICourt, Settings, Terms} from "../interfaces/ICourt.sol";
import {IRandomness} from "../interfaces/IRandomness.sol";
import {Tables} from "../libraries/Tables.sol";

/// @title What is fixed at deployment
abstract contract Charter is ICourt {
    using Tables for bytes;

    uint256 private constant MAX_ROUNDS = 8;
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

    /// @dev Written by the constructor alone.
    mapping(uint256 round => Terms) internal _terms;

    constructor(Settings memory chosen) {
        uint256 rounds = chosen.tables.length;
        uint256 penalty = chosen.absencePenalty;
        require(address(chosen.randomness).code.length > 0, InvalidRandomness(address(chosen.randomness)));
        require(rounds > 0 && rounds <= MAX_ROUNDS, InvalidTableCount(rounds, MAX_ROUNDS));
        require(penalty > 0 && penalty <= uint256(Tables.MAX_PAYMENT), InvalidAbsencePenalty(penalty));

        uint256 largestDeposit = 0;
        uint256 previousSeats = 0;
        for (uint256 round; round < rounds; ++round) {
            address source = chosen.tables[round];
            bytes memory table = source.code;
            require(table.isValid(), InvalidTable(source));
            uint256 seats = table.seats();
            require(seats > previousSeats, JuryMustGrow(round, seats, previousSeats));
            uint256 deposit = table.deposit(penalty);
            // A valid table keeps the fee under 2^90 and the deposit under 2^81.
            _terms[round] = Terms(source, uint96(table.fee()), uint16(seats), uint88(deposit));
            if (deposit > largestDeposit) largestDeposit = deposit;
            previousSeats = seats;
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
    function payments(uint256 round) external view returns (int256[] memory) {
        return Tables.decode(terms(round).table.code);
    }

    /// @inheritdoc ICourt
    function terms(uint256 round) public view returns (Terms memory) {
        require(round < _rounds, UnknownRound(round));
        return _terms[round];
    }

    function _checkedPeriod(uint256 period) private pure returns (uint256) {
        require(period > 0 && period <= MAX_PERIOD, InvalidPeriod(period, MAX_PERIOD));
        return period;
    }
}
