"""Taking back the money of games that were interrupted, from the funder's key alone."""

from triobol.bots.hearing import Clerk
from triobol.bots.treasury import Treasury
from triobol.bots.wallets import find_contracts, find_wallets
from triobol.chain.signing import Signer
from triobol.chain.transactions.sending import Sender
from triobol.court.client import Court


def recover(sender: Sender, funder: Signer) -> list[str]:
    """Empty every court in which the funder has played, and return their addresses."""
    node, courts = sender.node, []
    for address in find_contracts(node, funder.address):
        court = Court(node, address)
        if not (wallets := find_wallets(funder, court)):
            continue
        for wallet in wallets:
            sender.wait_until_idle(wallet.address)
        clerk = Clerk(court, sender, funder, relay=False)
        for dispute_id in court.open_disputes():
            # Votes that are never revealed lose nothing: forfeits go back to the funder.
            sender.notify(f"Finishing dispute {dispute_id} in {address}, to unlock its deposits.")
            clerk.hear(dispute_id)
        Treasury(court, sender, funder, wallets).reclaim()
        courts.append(address)
    return courts
