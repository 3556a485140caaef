"""The example escrow's deals, for a person."""

from triobol.cli.render.case import shown_uri
from triobol.court.escrow.client import RULINGS
from triobol.court.escrow.deals import DealChange, DealReport, Payout
from triobol.court.escrow.views import DealStatus
from triobol.court.wording import ether


def print_deal(deal: DealReport, with_exhibits: bool = True) -> None:
    status = deal.status.name.lower()
    if deal.status is DealStatus.DISPUTED:
        status = f"in dispute {deal.dispute_id}, where 1 {RULINGS[1]} and 2 {RULINGS[2]}"
    print(f"Deal {deal.id}, of {ether(deal.amount)}, is {status}.")
    facts = [("payer", deal.payer), ("payee", deal.payee), ("agreement", deal.agreement)]
    for each in deal.evidence:
        facts.append((f"{'payer' if each.party == deal.payer else 'payee'}'s evidence", each.uri))
    for label, fact in facts if with_exhibits else facts[:2]:
        if fact:
            print(f"  {label:<18}{shown_uri(fact)}")


def describe_opening(change: DealChange) -> str:
    deal = change.deal
    return f"Deal {deal.id} holds {ether(deal.amount)} for {deal.payee}."


def describe_concession(change: DealChange) -> str:
    deal = change.deal
    other = deal.payee if change.party == deal.payer else deal.payer
    return f"Deal {deal.id} is settled, and {other} can withdraw its {ether(deal.amount)}."


def describe_evidence(change: DealChange) -> str:
    return f"The jurors of dispute {change.deal.dispute_id} can see your evidence."


def describe_payout(payout: Payout) -> str:
    amount = payout.withdrawn_wei
    return f"Withdrew {ether(amount)}." if amount else "There is nothing to withdraw."
