"""A client for a deployed court. It reads the disputes, and gives each role a client of its own."""

from collections.abc import Sequence
from dataclasses import replace

from triobol import checks
from triobol.api.connection import ChainLike, connect
from triobol.api.roles.juror import JurorClient
from triobol.api.roles.keeper import KeeperClient, checked_relays
from triobol.api.roles.party import PartyClient
from triobol.api.roles.role import identifier, optional_address
from triobol.chain.connection import AccountLike, Connection
from triobol.chain.forks import on_one_fork
from triobol.court.cases.gateway import checked_gateway
from triobol.court.cases.reading import CaseReader
from triobol.court.client import Court
from triobol.court.disputes.reading import DisputeReport, Docket, read_dispute, read_docket
from triobol.court.escrow.deals import DealReport, existing_deal, open_escrow, read_deal
from triobol.court.inspection import History, Inspection, inspect_court, read_history
from triobol.court.juror.revealing import VoteError
from triobol.court.juror.seats import Duty
from triobol.court.keeper.delivering import DEFAULT_DELIVERY_GAS
from triobol.court.opening import CourtLike, Location, locate, open_at
from triobol.court.session import Session
from triobol.court.views import Phase
from triobol.errors import UnreadResultError

__all__ = [
    "CourtClient",
    "Duty",
    "JurorClient",
    "KeeperClient",
    "PartyClient",
    "Phase",
    "UnreadResultError",
    "VoteError",
    "open_court",
]


def open_court(
    chain: ChainLike,
    court: CourtLike,
    *,
    first_block: int | None = None,
    unverified: bool = False,
    ipfs_gateway: str | None = None,
) -> "CourtClient":
    """Open a court through your `Web3`, a node's URL or a `Connection`.

    `court` is its address, the path of its deployment record, or what `deploy_court` returned.
    `first_block` is the block that created it, which a record knows and is otherwise searched for.
    A court whose code is no release's build is refused, unless `unverified` is true.
    `ipfs_gateway` is the URL through which cases on IPFS are read.
    """
    location, unverified = locate(court), checks.flag("unverified", unverified)
    if first_block is not None:
        first_block = checks.whole_number("first_block", first_block, 0, 2**63)
        location = replace(location, first_block=first_block or location.first_block)
    gateway = None if ipfs_gateway is None else checked_gateway("ipfs_gateway", ipfs_gateway)
    connection = connect(chain)
    opened = open_at(connection.node, location, unverified=unverified)
    return CourtClient(connection, opened, location, unverified, gateway)


class CourtClient:
    """A court on a chain, as `open_court` returns it. Every call reads the chain afresh.

    `contract` is the typed client under it, and `cases` the reader of its disputes' cases.
    """

    def __init__(
        self,
        connection: Connection,
        court: Court,
        location: Location,
        unverified: bool,
        gateway: str | None = None,
    ) -> None:
        self.connection = connection
        self.address = court.address
        self.chain_id = connection.chain_id
        self.record = location.record
        self.record_path = location.record_path
        self.contract = court
        self.cases = CaseReader(court, gateway)
        self._unverified = unverified

    def __repr__(self) -> str:
        return f"CourtClient({self.address} on chain {self.chain_id})"

    def dispute(self, dispute: int, *, with_case: bool = True) -> DisputeReport:
        """A dispute's state, its case, and the jurors, votes and payments of each hearing."""
        cases = self.cases if checks.flag("with_case", with_case) else None
        return read_dispute(self.contract, identifier("dispute", dispute), cases)

    def disputes(
        self, *, open_only: bool = False, limit: int | None = None, offset: int = 0
    ) -> Docket:
        """All of them, or a page: the newest `limit` once the newest `offset` are skipped."""
        most = None if limit is None else identifier("limit", limit)
        open_only, skipped = checks.flag("open_only", open_only), identifier("offset", offset)
        return read_docket(self.contract, open_only, most, skipped)

    def deal(self, deal: int, *, escrow: str | None = None) -> DealReport:
        """A deal and its evidence, from the example escrow: by default the one in the record."""
        number = identifier("deal", deal)
        opened = open_escrow(self.contract, optional_address("escrow", escrow), self.record)
        return on_one_fork(
            self.connection.node,
            lambda _: read_deal(self.contract, opened, existing_deal(opened, number)),
        )

    def inspect(self) -> Inspection:
        """The tables and settings, checked against the code that holds them."""
        return inspect_court(self.contract, self.record)

    def history(self) -> History:
        """Every seat of every decided hearing: who sat, how she voted and what she was paid."""
        return read_history(self.contract, self.record)

    def juror(self, account: AccountLike) -> JurorClient:
        """Stake, vote and withdraw. For `status` alone, any address will do as the account."""
        return JurorClient(self._session(account), self.cases, self._unverified)

    def party(self, account: AccountLike, *, escrow: str | None = None) -> PartyClient:
        """Open and appeal disputes, and make deals in the example escrow."""
        return PartyClient(self._session(account), optional_address("escrow", escrow), self.record)

    def keeper(
        self,
        account: AccountLike,
        *,
        delivery_gas: int = DEFAULT_DELIVERY_GAS,
        drand_relays: str | Sequence[str] = (),
    ) -> KeeperClient:
        """Move disputes on. Handing one ruling to its contract may use `delivery_gas` at most.

        A court that draws by drand needs the URL of at least one of drand's relays.
        """
        relays = checked_relays("drand_relays", drand_relays)
        return KeeperClient(self._session(account), delivery_gas, relays)

    def _session(self, account: AccountLike) -> Session:
        return Session(self.contract, self.connection.signer(account), self.connection.sender)
