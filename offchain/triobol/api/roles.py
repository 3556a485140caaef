"""What an account can do in a court: as a juror, as a party to a dispute, or as a keeper.

`CourtClient` makes these. Each method returns once its transactions are mined. A call
that was cut short can be made again, and takes up its earlier transaction unless told `again`.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from threading import Event

from triobol import checks
from triobol.chain.addresses import checked_address
from triobol.chain.transactions.transaction import MAX_TRANSACTION_GAS, TRANSFER_GAS
from triobol.court.cases.reading import CaseReader
from triobol.court.cases.writing import evidence_uri
from triobol.court.deployment.record import Record
from triobol.court.disputes import filing
from triobol.court.disputes.filing import Filing
from triobol.court.escrow import deals
from triobol.court.escrow.client import Escrow
from triobol.court.escrow.deals import DealChange, Payout
from triobol.court.juror import committing, funds, revealing
from triobol.court.juror.committing import Commitment
from triobol.court.juror.funds import Staking, Unstaking, Withdrawal
from triobol.court.juror.revealing import Reveals
from triobol.court.juror.status import JurorStatus, read_status
from triobol.court.juror.watch import Watch
from triobol.court.keeper.drand import Relay, checked_relay
from triobol.court.keeper.shift import KeeperReport, Shift
from triobol.court.session import Session
from triobol.court.views import MAX_CHOICES
from triobol.errors import InputError

LONGEST_INTERVAL = 1e7
LONGEST_TITLE = 200
LONGEST_DESCRIPTION = 4000

Announce = Callable[[str], object]


class _Role:
    def __init__(self, session: Session) -> None:
        self._session = session
        self.address = session.signer.address

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.address})"


class JurorClient(_Role):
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
        watch = Watch(self._session, until_revealed, _announcer(announce))
        return watch.run(*_pace(interval, stop))

    def unstake(self, amount: int | str | None = None, *, again: bool = False) -> Unstaking:
        """Lower the stake, by default to 0. The money stays in the court until it is withdrawn."""
        removed = _optional_amount("amount", amount)
        return funds.unstake(self._session, removed, checks.flag("again", again))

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

    def create_dispute(
        self,
        *,
        deal: int | None = None,
        refundee: str | None = None,
        choices: int | None = None,
        again: bool = False,
    ) -> Filing:
        """Pay the fee for a dispute of your own, or for one over a deal in the example escrow.

        It has the fewest `choices` that the court hears, unless you ask for more.
        """
        deal, refundee, choices = checked_filing(deal, refundee, choices)
        again = checks.flag("again", again)
        if deal is None:
            return filing.create_dispute(self._session, choices, refundee, again)
        return filing.dispute_deal(self._session, self._escrow, deal, again)

    def appeal(self, dispute: int, *, refundee: str | None = None, again: bool = False) -> Filing:
        """Pay for the next hearing. It warns first if the pool cannot seat that larger jury."""
        number, refundee = identifier("dispute", dispute), optional_address("refundee", refundee)
        return filing.appeal(self._session, number, refundee, checks.flag("again", again))

    def open_deal(
        self,
        payee: str,
        amount: int | str,
        *,
        agreement: str = "",
        title: str | None = None,
        description: str | None = None,
        again: bool = False,
    ) -> DealChange:
        """Put ether in escrow. `agreement` is the URI of the deal's ERC-1497 meta-evidence.

        With a `title`, that meta-evidence is written for you, and `agreement` may be any file.
        """
        payee, wei = checked_address("payee", payee), checks.amount("amount", amount, lowest=1)
        uri, again = agreement_uri(agreement, title, description), checks.flag("again", again)
        return deals.open_deal(self._session, self._escrow, payee, wei, uri, again)

    def submit_evidence(
        self,
        deal: int,
        uri: str | None = None,
        *,
        name: str | None = None,
        description: str | None = None,
        again: bool = False,
    ) -> DealChange:
        """With a `name`, the ERC-1497 evidence is written for you, and `uri` may be any file."""
        number, uri = identifier("deal", deal), exhibit_uri(uri, name, description)
        again = checks.flag("again", again)
        return deals.submit_evidence(self._session, self._escrow, number, uri, again)

    def concede(self, deal: int, *, again: bool = False) -> DealChange:
        """Give the deal's ether up to the other party."""
        number, again = identifier("deal", deal), checks.flag("again", again)
        return deals.concede(self._session, self._escrow, number, again)

    def withdraw_from_escrow(self) -> Payout:
        """Collect what settled deals gave you. A fee's refund is collected as a juror's pay is."""
        return deals.withdraw(self._session, self._escrow)

    @cached_property
    def _escrow(self) -> Escrow:
        return deals.open_escrow(self._session.court, self._escrow_address, self._record)


class KeeperClient(_Role):
    """Looks after all disputes, or those named. `announce` is told of each move, in words."""

    def __init__(self, session: Session, delivery_gas: int, relays: Sequence[Relay]) -> None:
        super().__init__(session)
        self._relays = relays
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
        return Shift(self._session, only, self._delivery_gas, self._relays, _announcer(announce))


def identifier(name: str, value: object) -> int:
    return checks.whole_number(name, value, 0, 2**64 - 1)


def optional_address(name: str, value: object) -> str | None:
    return None if value is None else checked_address(name, value)


def _optional_amount(name: str, value: object) -> int | None:
    return None if value is None else checks.amount(name, value, lowest=1)


def checked_filing(
    deal: object, refundee: object, choices: object
) -> tuple[int | None, str | None, int | None]:
    address = optional_address("refundee", refundee)
    count = None if choices is None else checks.whole_number("choices", choices, 2, MAX_CHOICES)
    if deal is None:
        return None, address, count
    filing.refuse_refundee(address)
    if count not in (None, 2):
        raise InputError(f"A dispute over a deal has 2 choices, not {count}.")
    return identifier("deal", deal), None, count


def agreement_uri(agreement: object, title: object, description: object) -> str:
    uri = _uri("agreement", agreement)
    texts = _texts("title", title, description)
    return deals.describe_deal(*texts, uri) if texts else uri


def exhibit_uri(uri: object, name: object, description: object) -> str:
    file = None if uri is None else _uri("uri", uri)
    if texts := _texts("name", name, description):
        return evidence_uri(*texts, file)
    if file is None:
        raise InputError("Give the evidence's URI, or a name for it.")
    return file


def checked_relays(name: str, urls: object) -> list[Relay]:
    listed = urls if isinstance(urls, list | tuple) else [urls]
    return [checked_relay(name, url) for url in listed]


def _texts(name: str, heading: object, description: object) -> tuple[str, str | None] | None:
    if heading is None:
        if description is not None:
            raise InputError(f"A description needs a {name} as well.")
        return None
    text = _line(name, heading, LONGEST_TITLE).strip()
    if not text:
        raise InputError(f"The {name} is empty.")
    if description is None:
        return text, None
    body = checks.instance("description", description, str)
    if len(body) > LONGEST_DESCRIPTION:
        raise InputError(
            f"The description has {len(body):,} characters, and the limit is "
            f"{LONGEST_DESCRIPTION:,}. Put the rest in a file, and give its URI."
        )
    return text, body


def _uri(name: str, value: object) -> str:
    return _line(name, value, deals.LONGEST_URI)


def _line(name: str, value: object, longest: int) -> str:
    text = checks.instance(name, value, str)
    if len(text) > longest or not text.isprintable():
        raise InputError(f"The {name} must have at most {longest:,} characters, all printable.")
    return text


def _announcer(announce: Announce | None) -> Announce:
    if announce is not None and not callable(announce):
        raise InputError(f"announce must be a function such as print, not {announce!r:.40}.")
    return announce or (lambda news: None)


def _pace(interval: float | None, stop: Event | None) -> tuple[float | None, Event | None]:
    if interval is not None:
        interval = checks.number("interval", interval, 0, LONGEST_INTERVAL, exclusive=True)
    return interval, None if stop is None else checks.instance("stop", stop, Event)
