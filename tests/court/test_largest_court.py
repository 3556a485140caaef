"""The largest jury, deployed and kept through the command line, within Ethereum's limits."""

from dataclasses import replace

from tests.support.courts import DEPLOYER, ETHER, PAYER, UNIT, write_table
from triobol.chain.signing import KeySigner
from triobol.chain.transactions.sending import Sender
from triobol.court.commitments import cast_ballot
from triobol.court.relay import sign_commit

SEATS = 1001
MOST_GAS = 2**24  # EIP-7825
LARGEST_CODE = 24_576  # EIP-170
LARGEST_CREATION = 49_152  # EIP-3860
VOTES_PER_BATCH = 334


def test_a_court_of_1001_seats_settles_a_dispute(bench, tmp_path):
    table = write_table(tmp_path / "large.json", [-4] * 500 + [5] * 501)
    deployed = bench.do(DEPLOYER, "deploy", table, "--unit", UNIT, "--record", bench.record)
    anvil, court = bench.anvil, bench.client()
    node, sender, relayer = court.node, Sender(court.node), anvil.signers[DEPLOYER]
    jurors = {s.address: s for s in (KeySigner(n.to_bytes(32)) for n in range(1, SEATS + 1))}
    node.rpc.results([("anvil_setBalance", (address, hex(2 * ETHER))) for address in jurors])
    stakes = [replace(court.stake(juror, ETHER), gas=400_000) for juror in jurors.values()]
    anvil.rpc("evm_setIntervalMining", 1)
    anvil.rpc("evm_setBlockGasLimit", hex(10**9))
    sender.send_all(stakes)
    anvil.rpc("evm_setBlockGasLimit", hex(30_000_000))
    anvil.rpc("evm_setAutomine", True)
    first_block = node.head().number + 1

    bench.do(PAYER, "dispute", "create")
    bench.keep()
    ballots = [
        (seat.index, cast_ballot(jurors[seat.juror], court.poll(0), 1 if seat.index % 3 else 2))
        for seat in court.seats(0)
    ]
    batches = [ballots[n : n + VOTES_PER_BATCH] for n in range(0, SEATS, VOTES_PER_BATCH)]
    for batch in batches:
        signed = [sign_commit(jurors[ballot.juror], seat, ballot) for seat, ballot in batch]
        sender.send(replace(court.commit_batch(relayer, 0, signed), gas=MOST_GAS))
    bench.keep()
    sender.send_all([replace(court.reveal_batch(relayer, 0, b), gas=MOST_GAS) for b in batches])
    assert bench.keep()["open"] == []

    shown = bench.show()
    payments = [int(seat["payment_wei"]) for seat in shown["rounds"][0]["seats"]]
    assert shown["ruling"] == 1
    assert payments == [5 * UNIT if seat % 3 else -4 * UNIT for seat in range(SEATS)]
    parts = deployed["contracts"].values()
    creations = [anvil.rpc("eth_getTransactionByHash", part["transaction"]) for part in parts]
    dispute = anvil.transactions(first_block)
    assert max(int(each["gas"], 16) for each in creations + dispute) <= MOST_GAS
    assert max(int(each["gasUsed"], 16) for each in dispute) <= 16_700_000
    assert max(len(each["input"]) // 2 - 1 for each in creations) <= LARGEST_CREATION
    assert max(len(node.code(part["address"])) for part in parts) <= LARGEST_CODE
