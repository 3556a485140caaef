"""Staking, voting and withdrawing."""

from threading import Event

from triobol import checks
from triobol.api.roles.role import Announce, Role, announcer, identifier, optional_address, pace
from triobol.court.cases.reading import CaseReader
from triobol.court.juror import committing, funds, revealing
from triobol.court.juror.committing import Commitment
from triobol.court.juror.funds import Staking, Unstaking, Withdrawal
from triobol.court.juror.revealing import Reveals
from triobol.court.juror.status import JurorStatus, read_status
from triobol.court.juror.watch import Watch
from triobol.court.session import Session
from triobol.errors import InputError


class JurorClient(Role):
    """An amount is whole wei, or text such as "0.5ether"."""

    def __init__(self, session: Session, cases: CaseReader, unverified: bool) -> None:
        super().__init__(session)
        self._cases = cases
        self._unverified = unverified

    def status(self) -> JurorStatus:
        """Her money, her seats, their cases, and what each seat asks of her."""
        return read_status(self._session, self._cases)

    def stake(
        self,
        amount: int | str | None = None,
        *,
        up_to: int | str | None = None,
        again: bool = False,
    ) -> Staking:
        """Add `amount`, or what the stake lacks of `up_to`, or else just enough to be drawn."""
        added, target = _optional_amount("amount", amount), _optional_amount("up_to", up_to)
        again = checks.flag("again", again)
        if added and target:
            raise InputError("Give an amount to add, or up_to, but not both.")
        if not self._unverified:
            funds.check_before_staking(self._session.court)
        if added:
            return funds.stake(self._session, added, again)
        return funds.top_up(self._session, target)

    def commit(self, dispute: int, vote: int | str) -> Commitment:
        """Cast a hidden vote, or change it while commitments are still taken.

        The vote is a choice's number or its title. 0, or "refuse", refuses to rule.
        """
        number, named = identifier("dispute", dispute), committing.checked_vote(vote)
        return committing.commit(self._session, self._cases, number, named)

    def reveal(self, dispute: int | None = None) -> Reveals:
        """Reveal the vote in one dispute, or all that are due. A missed one raises `VoteError`."""
        number = None if dispute is None else identifier("dispute", dispute)
        return revealing.reveal(self._session, number)

    def watch(
        self,
        *,
        until_revealed: bool = False,
        interval: float | None = None,
        announce: Announce | None = None,
        stop: Event | None = None,
    ) -> Reveals:
        """Reveal each vote when it is due, until `stop` is set or Ctrl-C is pressed.

        With `until_revealed`, return once no vote is hidden, and raise `VoteError` if one was
        missed or the watch was stopped sooner. `announce` is given each piece of news, in words.
        """
        until_revealed = checks.flag("until_revealed", until_revealed)
        watch = Watch(self._session, until_revealed, announcer(announce))
        return watch.run(*pace(interval, stop))

    def unstake(self, amount: int | str | None = None, *, again: bool = False) -> Unstaking:
        """Lower the stake, by default to 0. The money stays in the court until it is withdrawn."""
        removed = _optional_amount("amount", amount)
        return funds.unstake(self._session, removed, checks.flag("again", again))

    def withdraw(self, *, everything: bool = False, to: str | None = None) -> Withdrawal:
        """Collect what is neither staked nor locked. With `everything`, unstake first."""
        receiver = optional_address("to", to) or self.address
        return funds.withdraw(self._session, receiver, checks.flag("everything", everything))


def _optional_amount(name: str, value: object) -> int | None:
    return None if value is None else checks.amount(name, value, lowest=1)
