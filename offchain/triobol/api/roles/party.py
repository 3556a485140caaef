"""Opening and appealing disputes, and making deals in the example escrow."""

from functools import cached_property

from triobol import checks
from triobol.api.roles.role import Role, identifier, optional_address
from triobol.chain.addresses import checked_address
from triobol.court.cases.writing import evidence_uri
from triobol.court.deployment.record import Record
from triobol.court.disputes import filing
from triobol.court.disputes.filing import Filing
from triobol.court.escrow import deals
from triobol.court.escrow.client import Escrow
from triobol.court.escrow.deals import DealChange, Payout
from triobol.court.session import Session
from triobol.court.views import MAX_CHOICES
from triobol.errors import InputError

LONGEST_TITLE = 200
LONGEST_DESCRIPTION = 4000


class PartyClient(Role):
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
