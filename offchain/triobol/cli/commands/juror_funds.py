"""`triobol juror stake`, `unstake` and `withdraw`."""

from argparse import Namespace
from collections.abc import Callable

from triobol.chain.rpc.records import Receipt
from triobol.chain.transactions.transaction import Transaction
from triobol.cli.commands.juror_status import account_document, in_pool
from triobol.cli.flags.court import Session, open_session
from triobol.cli.render.dispute import conclude, ether
from triobol.cli.render.output import notice
from triobol.court.deployment.verification import check_creation
from triobol.court.events import Staked, Unstaked, Withdrawn
from triobol.court.views import Account

UNKNOWN_CREATION = (
    "The court's code is Triobol's, but this node cannot show how it was created. "
    "`triobol audit --court` on an archive node can."
)


def stake(arguments: Namespace) -> int:
    session = open_session(arguments)
    court, signer = session.court, session.signer
    if not arguments.unverified and not check_creation(court, court.settings()):
        notice(UNKNOWN_CREATION)
    minimum = court.minimum_stake()

    def top_up(account: Account) -> Transaction | None:
        lacking = (arguments.up_to or account.locked + minimum) - account.stake
        return court.stake(signer, lacking) if lacking > 0 else None

    if arguments.amount:
        receipts = [session.sender.send_unless_pending(court.stake(signer, arguments.amount))]
    else:
        receipts = _send_needed(session, top_up)
    added = sum(event.amount for event in court.events_in(receipts, Staked))
    account = court.account(signer.address)
    text = f"Staked {ether(added)}. " if added else "Nothing to add. "
    text += f"Your stake is {ether(account.stake)}"
    if in_pool(account, minimum):
        text += ", and you can be drawn."
    else:
        text += f". To be drawn again now, it must be {ether(account.locked + minimum)}."
    document = {"staked_wei": str(added), **account_document(signer.address, account, minimum)}
    return conclude(arguments, text, document, receipts)


def unstake(arguments: Namespace) -> int:
    session = open_session(arguments)
    court, signer = session.court, session.signer
    if arguments.amount:
        receipts = [session.sender.send_unless_pending(court.unstake(signer, arguments.amount))]
    else:
        receipts = _unstake_all(session)
    removed = sum(event.amount for event in court.events_in(receipts, Unstaked))
    account = court.account(signer.address)
    text = (
        f"Unstaked {ether(removed)}. Your stake is {ether(account.stake)}, "
        f"and you can withdraw {ether(account.withdrawable)}."
    )
    document = account_document(signer.address, account, court.minimum_stake())
    return conclude(arguments, text, {"unstaked_wei": str(removed), **document}, receipts)


def withdraw(arguments: Namespace) -> int:
    session = open_session(arguments)
    court, signer = session.court, session.signer
    receiver = arguments.to or signer.address
    receipts = _unstake_all(session) if arguments.all else []
    receipts += _send_needed(
        session, lambda account: court.withdraw(signer, receiver) if account.withdrawable else None
    )
    sent = sum(event.amount for event in court.events_in(receipts, Withdrawn))
    account = court.account(signer.address)
    text = f"Withdrew {ether(sent)} to {receiver}." if sent else "There is nothing to withdraw."
    if account.balance:
        why = "staked: --all takes it out" if account.stake else "held for a seat or a draw"
        text += f" The court still has {ether(account.balance)} of yours, {why}."
    document = account_document(signer.address, account, court.minimum_stake())
    return conclude(arguments, text, {"withdrawn_wei": str(sent), **document}, receipts)


def _unstake_all(session: Session) -> list[Receipt]:
    everything = session.court.unstake(session.signer)
    return _send_needed(session, lambda account: everything if account.stake else None)


def _send_needed(
    session: Session, choose: Callable[[Account], Transaction | None]
) -> list[Receipt]:
    address = session.signer.address
    return session.send_needed(lambda block: choose(session.court.account(address, block=block)))
