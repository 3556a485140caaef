"""Taking back the money of games that were interrupted, from the funder's key alone."""

from dataclasses import dataclass
from typing import Any

from triobol.bots.hearing import Clerk
from triobol.bots.treasury import Treasury
from triobol.bots.venues import Venue
from triobol.bots.wallets import find_contracts, find_wallets
from triobol.court.client import Court


@dataclass(frozen=True)
class Recovery:
    """The `courts` in which `account` has played on `chain`, and what it gained, net of gas."""

    account: str
    chain: str
    courts: tuple[str, ...]
    recovered_wei: int

    def document(self) -> dict[str, Any]:
        return {"courts": list(self.courts), "recovered_wei": str(self.recovered_wei)}


def recover(venue: Venue) -> Recovery:
    """Empty every court in which the funder has played."""
    node, sender, funder = venue.node, venue.sender, venue.funder
    sender.wait_until_idle(funder.address)
    held, courts = node.balance(funder.address), []
    for address in find_contracts(node, funder.address):
        court = Court(node, address)
        if not (wallets := find_wallets(funder, court)):
            continue
        for wallet in wallets:
            sender.wait_until_idle(wallet.address)
        clerk = Clerk(court, sender, funder, relay=False)
        for dispute_id in court.open_disputes():
            # Votes that are never revealed lose nothing: forfeits go back to the funder.
            node.notify(f"Finishing dispute {dispute_id} in {address}, to unlock its deposits.")
            clerk.hear(dispute_id)
        Treasury(court, venue, wallets).reclaim()
        courts.append(address)
    return Recovery(funder.address, venue.name, tuple(courts), node.balance(funder.address) - held)
