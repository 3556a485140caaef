"""Taking the steps that are due in disputes, with the gas that they need."""

from dataclasses import replace
from functools import partial

from triobol.chain.rpc.failures import UnreachableError
from triobol.chain.rpc.records import Block, Receipt
from triobol.chain.transactions.sending import InsufficientFundsError, OutOfGasError
from triobol.chain.transactions.transaction import MAX_TRANSACTION_GAS, Transaction, gas_limit
from triobol.court.client import STEPS_PER_TRANSACTION
from triobol.court.keeper.docket import DUTIES, OpenDisputes
from triobol.court.session import Session
from triobol.court.views import Phase
from triobol.errors import ChainError

# geth refuses a transaction whose gas limit times its fee limit is more wei than this.
MOST_FEE = 10**18


def advance_due(session: Session, docket: OpenDisputes) -> dict[int, Receipt]:
    """One transaction for each dispute that has steps due."""
    margin = 1
    while True:
        try:
            return session.send_all_needed(partial(_plan, session, docket, margin, {}), DUTIES)
        except OutOfGasError:
            # Between the estimate and the block, someone else changed what the steps have to do.
            if margin > STEPS_PER_TRANSACTION:
                raise
            margin *= 4


def _plan(
    session: Session,
    docket: OpenDisputes,
    margin: int,
    planned: dict[Block, dict[int, Transaction]],
    head: Block,
) -> dict[int, Transaction]:
    if head not in planned:
        due = [dispute for dispute in docket.at(head) if dispute.due]
        # Advancing one dispute in the queue for the pool does the work of those ahead too.
        in_line = [dispute for dispute in due if dispute.phase <= Phase.DRAWING]
        due = [dispute for dispute in due if dispute.phase > Phase.DRAWING] + in_line[:1]
        most_gas = min(MAX_TRANSACTION_GAS, head.gas_limit)
        aim = min(most_gas, MOST_FEE // max(1, session.sender.fees(head).limit)) * 4 // 5
        planned[head] = {}
        for dispute in due:
            advance, needed = _fitting(session, dispute.id, aim, head)
            gas = min(margin * gas_limit(needed, head), most_gas)
            planned[head][dispute.id] = replace(advance, gas=gas)
    return planned[head]


def _fitting(session: Session, dispute_id: int, gas: int, head: Block) -> tuple[Transaction, int]:
    """As many of the due steps as fit in so much `gas`, and at least one, with what they need.

    It names no more steps than are due, so work that falls due later cannot drain its gas.
    """
    court, steps = session.court, STEPS_PER_TRANSACTION
    while True:
        try:
            steps = court.steps_due(dispute_id, steps, block=head.number) or 1
            advance = court.advance(session.signer, dispute_id, steps)
            [needed] = session.sender.estimate([advance], head)
            if needed <= gas or steps == 1:
                return advance, needed
        except (UnreachableError, InsufficientFundsError):
            raise
        except ChainError:  # Nodes have many ways to say that a call ran out of gas.
            if steps == 1:
                raise
        steps = max(1, steps // 4)
