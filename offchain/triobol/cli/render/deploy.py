"""A deployment in the terminal: its audit, what it will cost, and what it made."""

from collections.abc import Iterator

from triobol.api.deploy import Deployment, Quote
from triobol.audit import Severity
from triobol.chain.networks import describe_chain
from triobol.cli.render.audit import print_findings
from triobol.cli.render.outcome import announcer
from triobol.cli.render.output import console, grid, notice, print_json
from triobol.court.deployment.plan import DRAND, CourtPlan
from triobol.court.deployment.plan_audit import AuditedPart
from triobol.court.deployment.record import compiler_input_path
from triobol.formatting import count, duration, ether, ordinal
from triobol.text import printable

GWEI = 10**9


def print_audit(part: AuditedPart) -> None:
    """Notes are left to `triobol audit` and to the record."""
    errors, warnings = part.of_severity(Severity.ERROR), part.of_severity(Severity.WARNING)
    outcome = count(len(errors), "error") if errors else "no errors"
    notice(f"Audit of {part.label}: {outcome}, {count(len(warnings), 'warning')}.")
    print_findings([*errors, *warnings], stderr=True)


def print_quote(quote: Quote, *, as_json: bool) -> None:
    """With `as_json`, standard output is kept for the one document."""
    plan, say = quote.plan, announcer(as_json)
    hearings = grid("hearing", "seats", "fee", "deposit", left=1)
    terms = zip(plan.tables_wei, plan.fees_wei, plan.deposits_wei, strict=True)
    for number, (payments, fee, deposit) in enumerate(terms):
        hearings.add_row(ordinal(number), f"{len(payments):,}", ether(fee), ether(deposit))
    console(stderr=as_json).print("", hearings, "", sep="\n")
    commit, reveal, appeal = map(duration, plan.periods[1:4])
    appeals = f"Parties have {appeal} to appeal" if plan.tables_wei[1:] else "There are no appeals"
    say(f"Jurors have {commit} to commit and {reveal} to reveal. {appeals}.")
    if plan.evidence_period:
        evidence = duration(plan.evidence_period)
        say(f"Voting stays open for at least {evidence}, so that both parties can give evidence.")
    for sentence in (*_rules(plan), *_beneficiary(quote)):
        say(sentence)
    chain = describe_chain(quote.chain_id)
    if quote.gas:
        price = f"{quote.total_gas:,} gas at {quote.gas_price / GWEI:.3g} gwei"
        price += f", and {ether(quote.data_fee)} for data" if quote.data_fee else ""
        say(f"Deploying on {chain} costs about {ether(quote.cost)} ({price}).")
    else:
        say(f"This court is on {chain} already. For a second one, give --record a new file.")


def print_deployment(deployment: Deployment, *, as_json: bool) -> None:
    if as_json:
        print_json(deployment.document())
    if deployment.dry_run:
        announcer(as_json)("This was a dry run: nothing was sent.")
    elif not as_json:
        _print_places(deployment)


def _rules(plan: CourtPlan) -> Iterator[str]:
    """Those that are not the defaults."""
    if plan.choice_tables_wei:
        yield f"Every dispute has exactly {plan.choices} choices, each paid by a table of its own."
    elif plan.choices > 2:
        yield f"A dispute may have 2 to {plan.choices} choices."
    if plan.refusal_pay:
        yield f"A juror who refuses to rule is paid at most {ether(plan.refusal_pay)}."
    if plan.keeper_pay:
        yield (
            f"A keeper earns {ether(plan.keeper_pay)} for drawing a seat, and as much for paying "
            "it. The fee includes that."
        )
    if plan.randomness == DRAND:
        yield "Juries are drawn with drand, so a keeper must fetch its signatures from a relay."


def _beneficiary(quote: Quote) -> Iterator[str]:
    if not quote.beneficiary_shares:
        return
    yield (
        f"The beneficiary is {quote.beneficiary or 'the deployer'}. It gets whatever a jury loses "
        "beyond its pay, and the refund of any client contract that names no refundee."
    )
    shares = [
        f"{share:.0%} of the {ordinal(number)} hearing's fee"
        for number, share in enumerate(quote.beneficiary_shares)
        if share is not None
    ]
    if shares:
        yield f"From such a client it can expect {' and '.join(shares)}."


def _print_places(deployment: Deployment) -> None:
    path = deployment.record_path
    places = {
        "Court": deployment.address,
        "Escrow": deployment.escrow,
        "Record": path,
        "Explorer input": path and compiler_input_path(path),
    }
    print("The tables were read back from the chain, and match to the wei.\n")
    for label, place in places.items():
        if place:
            print(f"{label:<16}{printable(str(place))}")
