"""A juror's money in the court: staking it, unstaking it and taking it out."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any
from warnings import warn

from triobol.chain.rpc.records import Receipt
from triobol.chain.transactions.transaction import Transaction
from triobol.court.client import Court
from triobol.court.deployment.verification import check_creation
from triobol.court.events import Staked, Unstaked, Withdrawn
from triobol.court.session import Outcome, Session, reading_back
from triobol.court.wording import ether
from triobol.errors import TriobolWarning


@dataclass(frozen=True)
class Funds:
    """What the court holds for an account. `locked_wei` is the deposits for the seats she holds."""

    address: str
    balance_wei: int
    stake_wei: int
    locked_wei: int
    withdrawable_wei: int
    minimum_stake_wei: int

    @property
    def needed_stake_wei(self) -> int:
        """The least stake with which she can be drawn for one more seat."""
        return self.locked_wei + self.minimum_stake_wei

    @property
    def in_pool(self) -> bool:
        return self.stake_wei >= self.needed_stake_wei

    def document(self) -> dict[str, Any]:
        return {
            "address": self.address,
            "balance_wei": str(self.balance_wei),
            "stake_wei": str(self.stake_wei),
            "locked_wei": str(self.locked_wei),
            "withdrawable_wei": str(self.withdrawable_wei),
            "minimum_stake_wei": str(self.minimum_stake_wei),
            "in_pool": self.in_pool,
        }


@dataclass(frozen=True)
class Staking(Outcome):
    staked_wei: int
    funds: Funds

    def _facts(self) -> dict[str, Any]:
        return {"staked_wei": str(self.staked_wei), **self.funds.document()}


@dataclass(frozen=True)
class Unstaking(Outcome):
    unstaked_wei: int
    funds: Funds

    def _facts(self) -> dict[str, Any]:
        return {"unstaked_wei": str(self.unstaked_wei), **self.funds.document()}


@dataclass(frozen=True)
class Withdrawal(Outcome):
    withdrawn_wei: int
    receiver: str
    funds: Funds

    def _facts(self) -> dict[str, Any]:
        return {"withdrawn_wei": str(self.withdrawn_wei), **self.funds.document()}


def read_funds(court: Court, address: str, block: int | None = None) -> Funds:
    held, minimum = court.account(address, block=block), court.minimum_stake()
    return Funds(address, held.balance, held.stake, held.locked, held.withdrawable, minimum)


def check_before_staking(court: Court) -> None:
    """Another constructor could have planted balances, which would be paid out of her stake."""
    if not check_creation(court, court.settings()):
        warn(
            "The court's code is Triobol's, but this node cannot show how it was created. "
            "To find out, run `triobol audit --court` against an archive node.",
            TriobolWarning,
            stacklevel=3,
        )


def stake(session: Session, amount: int, again: bool) -> Staking:
    build = partial(session.court.stake, session.signer, amount)
    with session.send_once(f"stake {amount}", build, again=again) as receipt:
        return _staking(session, [receipt])


def top_up(session: Session, target: int | None) -> Staking:
    """Add what her stake lacks of `target`, or else of enough to be drawn."""

    def lack(funds: Funds) -> Transaction | None:
        lacking = (target or funds.needed_stake_wei) - funds.stake_wei
        return session.court.stake(session.signer, lacking) if lacking > 0 else None

    return _staking(session, _send_needed(session, lack))


def unstake(session: Session, amount: int | None, again: bool) -> Unstaking:
    if not amount:
        return _unstaking(session, _unstake_all(session))
    build = partial(session.court.unstake, session.signer, amount)
    with session.send_once(f"unstake {amount}", build, again=again) as receipt:
        return _unstaking(session, [receipt])


def withdraw(session: Session, receiver: str, everything: bool) -> Withdrawal:
    court, signer = session.court, session.signer
    receipts = _unstake_all(session) if everything else []
    receipts += _send_needed(
        session, lambda funds: court.withdraw(signer, receiver) if funds.withdrawable_wei else None
    )
    sent = sum(event.amount for event in court.events_in(receipts, Withdrawn))
    funds = _funds_after(session, receipts, "Withdrew", "withdrawn_wei", sent)
    return Withdrawal(sent, receiver, funds, transactions=receipts)


def _staking(session: Session, receipts: Sequence[Receipt]) -> Staking:
    added = sum(event.amount for event in session.court.events_in(receipts, Staked))
    funds = _funds_after(session, receipts, "Staked", "staked_wei", added)
    return Staking(added, funds, transactions=receipts)


def _unstaking(session: Session, receipts: Sequence[Receipt]) -> Unstaking:
    removed = sum(event.amount for event in session.court.events_in(receipts, Unstaked))
    funds = _funds_after(session, receipts, "Unstaked", "unstaked_wei", removed)
    return Unstaking(removed, funds, transactions=receipts)


def _funds_after(
    session: Session, receipts: Sequence[Receipt], verb: str, key: str, amount: int
) -> Funds:
    with reading_back(receipts, f"{verb} {ether(amount)}.", **{key: str(amount)}):
        return read_funds(session.court, session.signer.address)


def _unstake_all(session: Session) -> list[Receipt]:
    everything = session.court.unstake(session.signer)
    return _send_needed(session, lambda funds: everything if funds.stake_wei else None)


def _send_needed(session: Session, choose: Callable[[Funds], Transaction | None]) -> list[Receipt]:
    address = session.signer.address
    return session.send_needed(lambda block: choose(read_funds(session.court, address, block)))
