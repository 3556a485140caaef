"""Gas for a seat over a dispute's life, beside the peers': `python -m tests.benchmarks.gas`.

The scenario is that of the peers' figures: equal stakes, hidden votes, everyone reveals, every
third juror dissents, and one dispute has gone before. Staking and deployment are left out.
"""

from collections import Counter
from dataclasses import dataclass

from eth_hash.auto import keccak
from rich.console import Console
from rich.table import Table

from tests.contracts.chains import anvil_chain
from tests.contracts.courtroom import PARTY, STEPS, Courtroom, Phase, double, two_level

PEERS = {
    "Kleros v1": {(3, 128): 684_501, (15, 128): 382_897, (101, 2048): 332_863},
    "Kleros v2": {(3, 128): 1_008_078, (15, 128): 575_036, (101, 2048): 513_343},
    "Aragon Court": {(3, 128): 938_284, (15, 128): 628_097, (101, 2048): 614_964},
}
SIZES = ((3, 128), (15, 128), (15, 2048), (101, 128), (101, 2048), (1001, 2048))
STAGES = ("create", "draw", "commit", "close commits", "reveal", "tally and pay", "ruling")
UNIT = 10**16


@dataclass
class Life:
    seats: int
    gas: Counter
    largest: int = 0

    def count(self, stage, result):
        self.gas[stage] += result.gas
        self.largest = max(self.largest, result.gas_before_refund)
        return result

    def per_seat(self, *stages):
        return round(sum(self.gas[stage] for stage in stages or STAGES) / self.seats)


def prepare(chain, seats, pool):
    room = Courtroom(chain, two_level(seats, -3 * UNIT, 2 * UNIT), penalty=UNIT)
    room.enlist(pool)
    return room, room.chain.deploy(double("Puppet"))


def live(room, arbitrable, relayed):
    """One dispute, from its fee to its delivered ruling and the winners' withdrawals."""
    court = room.court
    life = Life(court.terms(0).seats, Counter())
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

    opening, fee = court.createDispute.calldata(2, b""), court.arbitrationCost(b"")
    life.count("create", arbitrable.act(court.address, opening, sender=PARTY, value=fee))
    advance("draw")

    jury = room.jury(dispute)
    reveals = [(seat, 2 if seat % 3 == 2 else 1, keccak(b"%d" % seat)) for seat in range(len(jury))]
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
    assert room.phase(dispute) == Phase.Closed and arbitrable.lastRuling() == 1

    winners = [juror for juror in jury if court.getAccount(juror).withdrawable]
    send_each("withdraw", court.withdraw, [(juror, juror) for juror in winners])
    return life


def measure(seats, pool):
    """The court's first dispute, then a second one voted directly, or else relayed."""
    with anvil_chain() as chain:
        room, arbitrable = prepare(chain, seats, pool)
        first = live(room, arbitrable, relayed=False)
        with chain.undone():
            direct = live(room, arbitrable, relayed=False)
        return {"first": first, "direct": direct, "relayed": live(room, arbitrable, relayed=True)}


def report(lives, mode):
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
    row("of Kleros v1", lambda size, life: share(size, life.per_seat()), ".1%", end_section=True)
    row("with withdrawals", lambda _, life: life.per_seat(*life.gas))
    row("of Kleros v1", lambda size, life: share(size, life.per_seat(*life.gas)), ".1%")
    if mode == "direct":
        row("a court's first dispute", lambda size, _: lives[size]["first"].per_seat())
    row("largest transaction", lambda _, life: life.largest, end_section=True)
    for peer, figures in PEERS.items():
        row(peer, lambda size, _, figures=figures: figures.get(size))
    return table


def main():
    lives = {size: measure(*size) for size in SIZES}
    console = Console(width=120)
    comparisons = (((15, 2048), (15, 128)), ((101, 2048), (101, 128)), ((1001, 2048), (101, 2048)))
    for mode in ("direct", "relayed"):
        console.print(report(lives, mode))
        for size, base in comparisons:
            ratio = lives[size][mode].per_seat() / lives[base][mode].per_seat()
            console.print(f"{size} against {base}: {ratio:.3f}", highlight=False)


if __name__ == "__main__":
    main()
