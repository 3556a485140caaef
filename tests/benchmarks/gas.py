"""Gas for a seat over a dispute's life, beside the peers': `python -m tests.benchmarks.gas`.

The scenario is that of the peers' figures: equal stakes, hidden votes, everyone reveals, every
third juror dissents, and one dispute has gone before. Staking and deployment are left out. The
first release's build runs beside ours. Each figure is a mean over several juries.
"""

from collections import Counter
from dataclasses import dataclass, field

from eth_hash.auto import keccak
from rich.console import Console
from rich.table import Table

from tests.contracts.chains import anvil_chain
from tests.contracts.courtroom import PARTY, STEPS, Courtroom, Phase, double, two_level
from triobol.court.builds import FIRST, load_artifact

PEERS = {
    "Kleros v1": {(3, 128): 684_501, (15, 128): 382_897, (101, 2048): 332_863},
    "Kleros v2": {(3, 128): 1_008_078, (15, 128): 575_036, (101, 2048): 513_343},
    "Aragon Court": {(3, 128): 938_284, (15, 128): 628_097, (101, 2048): 614_964},
}
SIZES = ((3, 128), (15, 128), (101, 2048), (1001, 2048))
SEATS_SAMPLED = 150
STAGES = ("create", "draw", "commit", "close commits", "reveal", "tally and pay", "ruling")
UNIT = 10**16
TRANSACTION_GAS = 21_000
COST_OF_OPCODE = {"SLOAD": "reading storage", "SSTORE": "writing storage"} | {
    f"LOG{topics}": "events" for topics in range(5)
}


class FirstCourtroom(Courtroom):
    def __init__(self, chain, *tables, **settings):
        source = chain.deploy(load_artifact("BlockhashRandomness", FIRST), 1)
        super().__init__(chain, *tables, randomness=source, **settings)

    def deploy_court(self, settings, options):
        return self.chain.deploy(load_artifact("Court", FIRST), settings)


@dataclass
class Life:
    """The gas of one or more disputes, which had this many seats in all."""

    seats: int = 0
    gas: Counter = field(default_factory=Counter)
    largest: int = 0

    def count(self, stage, result):
        self.gas[stage] += result.gas
        self.largest = max(self.largest, result.gas_before_refund)
        return result

    def per_seat(self, *stages):
        return round(sum(self.gas[stage] for stage in stages or STAGES) / self.seats)


def prepare(chain, seats, pool, kind=Courtroom, tables=1, **options):
    table = two_level(seats, -3 * UNIT, 2 * UNIT)
    by_choice = [[entry + choice for entry in table] for choice in range(tables)]
    room = kind(chain, by_choice, penalty=UNIT, **options)
    room.enlist(pool)
    return room, room.chain.deploy(double("Puppet"))


def live(room, arbitrable, relayed, life=None, withdraws=True):
    """One dispute, from its fee to its delivered ruling and the winners' withdrawals.

    With more than two choices, the last one wins and the dissenters spread over the others.
    """
    court = room.court
    life, winner = life or Life(), room.choices if room.choices > 2 else 1
    losers = [choice for choice in range(1, room.choices + 1) if choice != winner]
    life.seats += court.terms(0).seats
    dispute = court.disputeCount()

    def advance(stage):
        start = len(room.log)
        room.advance(dispute)
        for result in room.log[start:]:
            life.count(stage, result)

    def relay(stage, function, entries):
        for start in range(0, len(entries), STEPS):
            batch = entries[start : start + STEPS]
            assert life.count(stage, function(dispute, batch)).value == len(batch)

    def send_each(stage, function, calls):
        """One transaction for each juror. Sharing a block does not change what it costs."""
        sent = [function.transaction(*arguments, sender=juror) for juror, *arguments in calls]
        for result in function.send_all(sent):
            life.count(stage, result)

    opening, fee = court.createDispute.calldata(room.choices, b""), court.arbitrationCost(b"")
    life.count("create", arbitrable.act(court.address, opening, sender=PARTY, value=fee))
    advance("draw")

    jury = room.jury(dispute)
    votes = [losers[s // 3 % len(losers)] if s % 3 == 2 else winner for s in range(len(jury))]
    reveals = [(seat, vote, keccak(b"%d" % seat)) for seat, vote in enumerate(votes)]
    hidden = [room.commitment(dispute, jury[seat], vote, salt=salt) for seat, vote, salt in reveals]
    if relayed:
        signed = [(s, c, 1, room.sign(dispute, jury[s], c)) for s, c in enumerate(hidden)]
        relay("commit", court.commitBatch, signed)
    else:
        send_each("commit", court.commit, [(jury[s], dispute, s, c) for s, c in enumerate(hidden)])
    advance("close commits")
    if relayed:
        relay("reveal", court.revealBatch, reveals)
    else:
        send_each("reveal", court.reveal, [(jury[each[0]], dispute, *each) for each in reveals])
    advance("tally and pay")
    life.count("ruling", court.deliverRuling(dispute))
    assert room.phase(dispute) == Phase.Closed and arbitrable.lastRuling() == winner

    if withdraws:
        winners = [juror for juror in jury if court.getAccount(juror).withdrawable]
        send_each("withdraw", court.withdraw, [(juror, juror) for juror in winners])
    return life


def measure(seats, pool, modes=("direct", "relayed"), **options):
    """The court's first dispute, then its second, for several seeds and each way of voting."""
    with anvil_chain() as chain:
        room, arbitrable = prepare(chain, seats, pool, **options)
        lives = {"first": live(room, arbitrable, relayed=False)} | {mode: Life() for mode in modes}
        for _ in range(min(12, max(1, SEATS_SAMPLED // seats))):
            chain.mine()
            for mode in modes:
                with chain.undone():
                    live(room, arbitrable, mode == "relayed", lives[mode])
        return lives | {"deployment": room.court.deployment_gas}


def profile(relayed):
    """What a seat's gas buys, in one dispute of 15 seats."""
    with anvil_chain(is_traced=True) as chain:
        room, arbitrable = prepare(chain, 15, 128)
        live(room, arbitrable, relayed)
        start, costs = chain.next_block, Counter()
        life = live(room, arbitrable, relayed, withdraws=False)
        for steps in chain.traces(start):
            costs["transactions"] += TRANSACTION_GAS
            for step in steps:
                if step["op"] in COST_OF_OPCODE:
                    costs[COST_OF_OPCODE[step["op"]]] += step["gasCost"]
    costs["all else"] = life.gas.total() - costs.total()
    return {name: round(gas / life.seats) for name, gas in costs.items()}


def report_profile():
    table = Table("15 / 128", "direct", "relayed", title="What a seat's gas buys")
    direct, relayed = profile(relayed=False), profile(relayed=True)
    for name in direct:
        table.add_row(name, f"{direct[name]:,}", f"{relayed[name]:,}")
    return table


def report(lives, before, mode):
    table = Table("seats / pool", *(f"{s} / {p}" for s, p in SIZES), title=f"Gas a seat, {mode}")
    for column in table.columns[1:]:
        column.justify = "right"

    def row(label, figure, form=",", **style):
        cells = (figure(size, lives[size][mode]) for size in SIZES)
        table.add_row(
            label, *("" if cell is None else format(cell, form) for cell in cells), **style
        )

    def share(size, gas):
        return gas / PEERS["Kleros v1"][size] if size in PEERS["Kleros v1"] else None

    for stage in STAGES:
        row(stage, lambda _, life, stage=stage: life.per_seat(stage))
    row("total", lambda _, life: life.per_seat(), style="bold")
    row("the first release", lambda size, _: before[size][mode].per_seat())
    row(
        "against it", lambda size, life: life.per_seat() / before[size][mode].per_seat() - 1, "+.1%"
    )
    row("of Kleros v1", lambda size, life: share(size, life.per_seat()), ".1%", end_section=True)
    row("with withdrawals", lambda _, life: life.per_seat(*life.gas))
    row("of Kleros v1", lambda size, life: share(size, life.per_seat(*life.gas)), ".1%")
    if mode == "direct":
        row("a court's first dispute", lambda size, _: lives[size]["first"].per_seat())
    row("largest transaction", lambda _, life: life.largest, end_section=True)
    for peer, figures in PEERS.items():
        row(peer, lambda size, _, figures=figures: figures.get(size))
    return table


def report_variants():
    table = Table("seats / pool", "court", "direct", "of Kleros v1", "largest transaction")
    for size, label, options in (
        ((15, 2048), "a larger pool", {}),
        ((15, 128), "paid keepers", {"keeper_pay": UNIT}),
        ((15, 128), "8 choices", {"choices": 8}),
        ((15, 128), "8 choices, a table for each", {"choices": 8, "tables": 8}),
        ((1001, 2048), "32 choices, a table for each", {"choices": 32, "tables": 32}),
    ):
        lives = measure(*size, modes=["direct"], **options)
        gas, peer = lives["direct"].per_seat(), PEERS["Kleros v1"].get(size)
        largest = max(lives["first"].largest, lives["direct"].largest, lives["deployment"])
        share = f"{gas / peer:.1%}" if peer else ""
        table.add_row(f"{size[0]} / {size[1]}", label, f"{gas:,}", share, f"{largest:,}")
    return table


def main():
    lives = {size: measure(*size) for size in SIZES}
    before = {size: measure(*size, kind=FirstCourtroom) for size in SIZES}
    console = Console(width=120)
    for mode in ("direct", "relayed"):
        console.print(report(lives, before, mode))
    console.print(report_variants())
    console.print(report_profile())


if __name__ == "__main__":
    main()
