"""What an account can do in a court: as a juror, as a party to a dispute, or as a keeper.

`CourtClient` makes these. Each method returns once its transactions are mined.
"""

from collections.abc import Callable, Iterable
from functools import cached_property
from threading import Event

from triobol import checks
from triobol.chain.addresses import checked_address
from triobol.chain.transactions.sending import TRANSFER_GAS
from triobol.chain.transactions.transaction import MAX_TRANSACTION_GAS
from triobol.court.client import CHOICES
from triobol.court.deployment.record import Record
from triobol.court.disputes import filing
from triobol.court.disputes.filing import Filing
from triobol.court.escrow import deals
from triobol.court.escrow.client import Escrow
from triobol.court.escrow.deals import DealChange, Payout
from triobol.court.juror import funds, voting
from triobol.court.juror.funds import Staking, Unstaking, Withdrawal
from triobol.court.juror.status import JurorStatus, read_status
from triobol.court.juror.voting import Commitment, Reveals
from triobol.court.juror.watch import Watch
from triobol.court.keeper.shift import KeeperReport, Shift
from triobol.court.session import Session
from triobol.errors import InputError

LONGEST_INTERVAL = 1e7

Announce = Callable[[str], object]


class _Role:
    def __init__(self, session: Session) -> None:
        self._session = session
        self.address = session.signer.address

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.address})"


class JurorClient(_Role):
    """An amount is whole wei, or text such as "0.5ether"."""

    def __init__(self, session: Session, unverified: bool) -> None:
        super().__init__(session)
        self._unverified = unverified

    def status(self) -> JurorStatus:
        """Her money, her seats, and what each seat asks of her."""
        return read_status(self._session.court, self.address)

    def stake(self, amount: int | str | None = None, *, up_to: int | str | None = None) -> Staking:
        """Add `amount`, or what the stake lacks of `up_to`, or else just enough to be drawn."""
        added, target = _optional_amount("amount", amount), _optional_amount("up_to", up_to)
        if added and target:
            raise InputError("Give an amount to add, or up_to, but not both.")
        if not self._unverified:
            funds.check_before_staking(self._session.court)
        return funds.stake(self._session, added) if added else funds.top_up(self._session, target)

    def commit(self, dispute: int, vote: int) -> Commitment:
        """Cast a hidden vote, or change it while commitments are still taken."""
        vote = checks.whole_number("vote", vote, 1, CHOICES)
        return voting.commit(self._session, identifier("dispute", dispute), vote)

    def reveal(self, dispute: int | None = None) -> Reveals:
        """Reveal the vote in one dispute, or all that are due. A missed one raises `VoteError`."""
        number = None if dispute is None else identifier("dispute", dispute)
        return voting.reveal(self._session, number)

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
        watch = Watch(self._session, until_revealed, _announcer(announce))
        return watch.run(*_pace(interval, stop))

    def unstake(self, amount: int | str | None = None) -> Unstaking:
        """Lower the stake, by default to 0. The money stays in the court until it is withdrawn."""
        return funds.unstake(self._session, _optional_amount("amount", amount))

    def withdraw(self, *, everything: bool = False, to: str | None = None) -> Withdrawal:
        """Collect what is neither staked nor locked. With `everything`, unstake first."""
        receiver = optional_address("to", to) or self.address
        return funds.withdraw(self._session, receiver, checks.flag("everything", everything))


class PartyClient(_Role):
    """A `refundee` may withdraw what the jury leaves of the fee. By default it is the payer."""

    def __init__(self, session: Session, escrow: str | None, record: Record | None) -> None:
        super().__init__(session)
        self._escrow_address = escrow
        self._record = record

    def create_dispute(self, *, deal: int | None = None, refundee: str | None = None) -> Filing:
        """Pay the fee for a dispute of your own, or for one over a deal in the example escrow."""
        refundee = optional_address("refundee", refundee)
        if deal is None:
            return filing.create_dispute(self._session, refundee)
        number = identifier("deal", deal)
        return filing.dispute_deal(self._session, self._escrow, number, refundee)

    def appeal(self, dispute: int, *, refundee: str | None = None) -> Filing:
        """Pay for the next hearing, before a larger jury."""
        number = identifier("dispute", dispute)
        return filing.appeal(self._session, number, optional_address("refundee", refundee))

    def open_deal(self, payee: str, amount: int | str, *, agreement: str = "") -> DealChange:
        """Put ether in escrow. `agreement` is the URI of the deal's ERC-1497 meta-evidence."""
        payee, wei = checked_address("payee", payee), checks.amount("amount", amount, lowest=1)
        uri = _uri("agreement", agreement)
        return deals.open_deal(self._session, self._escrow, payee, wei, uri)

    def submit_evidence(self, deal: int, uri: str) -> DealChange:
        number, uri = identifier("deal", deal), _uri("uri", uri)
        return deals.submit_evidence(self._session, self._escrow, number, uri)

    def concede(self, deal: int) -> DealChange:
        """Give the deal's ether up to the other party."""
        number = identifier("deal", deal)
        return deals.concede(self._session, self._escrow, number)

    def withdraw_from_escrow(self) -> Payout:
        """Collect what settled deals gave you. A fee's refund is collected as a juror's pay is."""
        return deals.withdraw(self._session, self._escrow)

    @cached_property
    def _escrow(self) -> Escrow:
        return deals.open_escrow(self._session.court, self._escrow_address, self._record)


class KeeperClient(_Role):
    """Looks after all disputes, or those named. `announce` is told of each move, in words."""

    def __init__(self, session: Session, delivery_gas: int) -> None:
        super().__init__(session)
        self._delivery_gas = checks.whole_number(
            "delivery_gas", delivery_gas, TRANSFER_GAS, MAX_TRANSACTION_GAS
        )

    def run_once(
        self, *disputes: int, skip_time: bool = False, announce: Announce | None = None
    ) -> KeeperReport:
        """Do what is due. With `skip_time`, on a local chain, do so again at the next deadline."""
        skip_time = checks.flag("skip_time", skip_time)
        return self._shift(disputes, announce).run_once(skip_time)

    def run(
        self,
        *disputes: int,
        interval: float | None = None,
        announce: Announce | None = None,
        stop: Event | None = None,
    ) -> KeeperReport:
        """Work until the named disputes are closed, `stop` is set, or Ctrl-C is pressed."""
        pace = _pace(interval, stop)
        return self._shift(disputes, announce).run(*pace)

    def _shift(self, disputes: Iterable[int], announce: Announce | None) -> Shift:
        only = sorted({identifier("dispute", each) for each in disputes})
        return Shift(self._session, only, self._delivery_gas, _announcer(announce))


def identifier(name: str, value: object) -> int:
    return checks.whole_number(name, value, 0, 2**64 - 1)


def optional_address(name: str, value: object) -> str | None:
    return None if value is None else checked_address(name, value)


def _optional_amount(name: str, value: object) -> int | None:
    return None if value is None else checks.amount(name, value, lowest=1)


def _uri(name: str, value: object) -> str:
    uri = checks.instance(name, value, str)
    if len(uri) > deals.LONGEST_URI or not uri.isprintable():
        raise InputError(
            f"The {name} must have at most {deals.LONGEST_URI:,} characters, all printable."
        )
    return uri


def _announcer(announce: Announce | None) -> Announce:
    if announce is not None and not callable(announce):
        raise InputError(f"announce must be a function such as print, not {announce!r:.40}.")
    return announce or (lambda news: None)


def _pace(interval: float | None, stop: Event | None) -> tuple[float | None, Event | None]:
    if interval is not None:
        interval = checks.number("interval", interval, 0, LONGEST_INTERVAL, exclusive=True)
    return interval, None if stop is None else checks.instance("stop", stop, Event)
