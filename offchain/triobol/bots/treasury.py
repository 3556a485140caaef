"""Keeping the bots funded and equally staked, and taking the money back afterwards.

Draws follow stake, and the model's pool is uniform, so no loss may touch a stake. The court takes
losses first from the part of a balance that is not staked, and each bot keeps a cushion there.
A bot who misses a vote leaves the pool, and stakes again before the next dispute.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

from triobol.bots.hearing import VOTE_GAS
from triobol.bots.plan import ABSENCE_PENALTY, Plan
from triobol.bots.venues import Venue
from triobol.chain.signing import KeySigner
from triobol.chain.transactions.sweeping import sweep
from triobol.chain.transactions.transaction import MAX_TRANSACTION_GAS, Transaction, gas_limit
from triobol.court.builds import load_artifact
from triobol.court.client import Court
from triobol.errors import ChainError
from triobol.game.settlement import deposit_wei, dispute_fee_wei

# With a second deposit staked, taking a seat does not move a bot out of the pool and back.
STAKED_DEPOSITS = 2
_STAKING_GAS = 600_000
_ENTRY_GAS = 5_000
# A rollup also charges for data. No call of a bot's is longer than this, or compresses worse.
_CALLDATA = bytes(range(1, 133))


def budget(plan: Plan, venue: Venue) -> int:
    """About the most wei that a game has out of its funder's hands at one time."""
    tables, disputes, sender = plan.tables_wei, plan.disputes, venue.sender
    funded = min(disputes, venue.rounds_funded)
    deposits = plan.pool * (STAKED_DEPOSITS + funded) * deposit_wei(tables, ABSENCE_PENALTY)
    fees = disputes * dispute_fee_wei(tables, plan.population.choices, plan.keeper_pay)
    absences = plan.votes * sum(each.share * each.absence for each in plan.population.classes)
    stakings = 2 * plan.pool + math.ceil(absences)
    votes = plan.pool * _votes_sent(plan, funded) + disputes * (plan.table.jurors + 2)
    deployment_gas = MAX_TRANSACTION_GAS + len(tables) * plan.table.jurors * _ENTRY_GAS
    return (
        deposits
        + fees
        + sender.most_cost(deployment_gas, load_artifact("Court").bytecode)
        + stakings * sender.most_cost(_STAKING_GAS, _CALLDATA)
        + votes * sender.most_cost(VOTE_GAS, _CALLDATA)
    )


def outsider(court: Court) -> ChainError:
    return ChainError(
        f"Someone else has staked in the bots' court at {court.address}, so its juries are no "
        "longer the model's. Play again."
    )


def _votes_sent(plan: Plan, rounds: int) -> int:
    """The commits and reveals that one bot may pay for."""
    return 0 if plan.relay else 2 * rounds


class Treasury:
    def __init__(self, court: Court, venue: Venue, wallets: Sequence[KeySigner]) -> None:
        self._court = court
        self._sender = venue.sender
        self._funder = venue.funder
        self._rounds_funded = venue.rounds_funded
        self._wallets = wallets
        self._addresses = [wallet.address for wallet in wallets]
        self._deposit = court.minimum_stake()
        self._stake = STAKED_DEPOSITS * self._deposit
        self._funded_price = 0

    def prepare(self, number: int, plan: Plan) -> None:
        """See that the pool is the bots alone, and that each can afford dispute `number`."""
        funded = self._rounds_funded
        rounds_left = min(funded - number % funded, plan.disputes - number)
        price = 0 if plan.relay else self._sender.most_cost(VOTE_GAS, _CALLDATA)
        gas_money = _votes_sent(plan, rounds_left) * price
        if number % funded == 0 or not self._is_pool_whole():
            self._cushion(rounds_left, gas_money + self._staking_money())
            self._funded_price = price
            if not self._is_pool_whole():
                raise outsider(self._court)
        elif price > self._funded_price:
            self._top_up([gas_money] * len(self._wallets))
            self._funded_price = price

    def reclaim(self) -> None:
        """Return to the funder all that the court owes, and the bots' unspent gas money."""
        court, home = self._court, self._funder.address
        accounts = list(zip(self._wallets, court.accounts(self._addresses), strict=True))
        gas_money = self._staking_money()
        self._top_up([gas_money if account.balance else 0 for _, account in accounts])
        self._send_staking(
            [court.unstake(wallet) for wallet, account in accounts if account.stake]
            + [court.withdraw(wallet, home) for wallet, account in accounts if account.balance]
        )
        self._collect_refunds()
        sweep(self._sender, self._wallets, home, "return the bots' money")

    def _staking_money(self) -> int:
        return 2 * self._sender.most_cost(_STAKING_GAS, _CALLDATA)

    def _is_pool_whole(self) -> bool:
        return self._court.total_stake() == len(self._wallets) * self._stake

    def _cushion(self, rounds: int, gas_money: int) -> None:
        """See that each bot is staked, and can sit in this many rounds and lose them all."""
        self._collect_refunds()
        court = self._court
        needed = self._stake + rounds * self._deposit
        accounts = list(zip(self._wallets, court.accounts(self._addresses), strict=True))
        # Only new money can be staked, so one who left the pool first takes out what she has.
        left = {
            wallet: court.withdraw(wallet)
            for wallet, each in accounts
            if each.balance and not each.stake
        }
        if left:
            self._top_up([gas_money if wallet in left else 0 for wallet in self._wallets])
            self._send_staking(list(left.values()))
        holdings, stakes, releases = [], [], []
        for wallet, account in accounts:
            shortfall = max(0, needed - account.balance) if account.stake else needed
            holdings.append(shortfall + gas_money)
            if shortfall:
                stakes.append(court.stake(wallet, shortfall))
                releases.append(court.unstake(wallet, account.stake + shortfall - self._stake))
        self._top_up(holdings)
        self._send_staking(stakes + releases)

    def _collect_refunds(self) -> None:
        if self._court.account(self._funder.address).withdrawable:
            self._sender.send(self._court.withdraw(self._funder))

    def _send_staking(self, transactions: Sequence[Transaction]) -> None:
        self._sender.send_all([replace(each, gas=_STAKING_GAS) for each in transactions])

    def _top_up(self, holdings: Sequence[int]) -> None:
        balances = self._court.node.balances(self._addresses)
        transfers = [
            Transaction(self._funder, address, value=wanted - held, action="fund the bots")
            for address, wanted, held in zip(self._addresses, holdings, balances, strict=True)
            if held < wanted
        ]
        if transfers:
            # More than 21,000 on some rollups.
            gas = gas_limit(self._sender.estimate(transfers[:1])[0], self._court.node.head())
            self._sender.send_all([replace(transfer, gas=gas) for transfer in transfers])
