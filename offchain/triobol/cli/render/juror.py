"""A juror's money, seats and votes, for a person."""

from triobol.cli.render.case import print_brief, quoted
from triobol.court.juror.committing import Commitment
from triobol.court.juror.funds import Staking, Unstaking, Withdrawal
from triobol.court.juror.reveal_cost import describe_shortfall
from triobol.court.juror.revealing import Reveals
from triobol.court.juror.seats import describe_sitting
from triobol.court.juror.status import JurorStatus
from triobol.court.wording import ether, vote_words


def print_status(status: JurorStatus) -> None:
    funds = status.funds
    pool = "can be drawn"
    if not funds.in_pool:
        pool = f"needs a stake of {ether(funds.needed_stake_wei)} to be drawn"
    print(f"Juror {funds.address} {pool}.")
    amounts = {
        "balance": funds.balance_wei,
        "stake": funds.stake_wei,
        "locked": funds.locked_wei,
        "withdrawable": funds.withdrawable_wei,
    }
    for name, amount in amounts.items():
        print(f"  {name:<14}{ether(amount)}")
    if status.left_pool:
        collect = "`triobol juror withdraw`, then " if funds.withdrawable_wei else ""
        print(
            f"{status.left_pool}: you missed the vote, so you left the pool. To be drawn again, "
            f"run {collect}`triobol juror stake`."
        )
    for sitting in status.seats:
        dispute = sitting.dispute
        print(describe_sitting(sitting, status.timestamp))
        print_brief(status.cases[dispute.id], dispute.choices, can_refuse=status.can_refuse)
    if status.reveal_shortfall_wei:
        hidden = sum(sitting.is_hidden for sitting in status.seats)
        print(f"Warning: {describe_shortfall(funds.address, hidden, status.reveal_shortfall_wei)}")
    if not status.seats:
        print("You hold no seat.")


def describe_staking(staking: Staking) -> str:
    funds = staking.funds
    text = f"Staked {ether(staking.staked_wei)}. " if staking.staked_wei else "Nothing to add. "
    text += f"Your stake is {ether(funds.stake_wei)}"
    if funds.in_pool:
        return f"{text}, and you can be drawn."
    return f"{text}. To be drawn for another seat, it must be {ether(funds.needed_stake_wei)}."


def describe_unstaking(unstaking: Unstaking) -> str:
    funds = unstaking.funds
    return (
        f"Unstaked {ether(unstaking.unstaked_wei)}. Your stake is {ether(funds.stake_wei)}, "
        f"and you can withdraw {ether(funds.withdrawable_wei)}."
    )


def describe_withdrawal(withdrawal: Withdrawal) -> str:
    funds, text = withdrawal.funds, "There is nothing to withdraw."
    if withdrawal.withdrawn_wei:
        text = f"Withdrew {ether(withdrawal.withdrawn_wei)} to {withdrawal.receiver}."
    if funds.balance_wei:
        why = "staked: --all takes it out" if funds.stake_wei else "held for a seat or a draw"
        text += f" The court still has {ether(funds.balance_wei)} of yours, {why}."
    return text


def describe_commitment(commitment: Commitment) -> str:
    case, vote = commitment.case, commitment.vote
    cast = f"your {vote_words(vote)}"
    if 0 < vote <= len(case.choices):
        cast += f", {quoted(case.title_of(vote))}" + "," * bool(case.title)
    if case.title:
        cast += f" in the case {quoted(case.title)}"
    news = f"Committed {cast}." if commitment.transactions else f"You had already committed {cast}."
    return f"{news} {describe_sitting(commitment.seat, commitment.timestamp)}"


def describe_reveals(reveals: Reveals) -> str:
    return " ".join(reveals.notes)
