"""A deployed court, and the steps that most tests share."""

import json
import os
from enum import IntEnum
from functools import cache

from eth_abi import encode
from eth_account import Account
from eth_hash.auto import keccak

from deploy.compile import ROOT, SETTINGS, SOLC_VERSION, compile_input, read_sources, standard_input
from tests.contracts.chains import CHAIN_ID
from tests.contracts.evm import KEYS, address
from tests.contracts.rules import revealed
from triobol.court.builds import Artifact

Phase = IntEnum(
    "Phase",
    "Queued AwaitingJurors Drawing Commit Reveal Payment CoinToss Appeal Delivery Closed",
    start=0,
)
Mood = IntEnum("Mood", "Obliging Reverting BurningGas Reentering Flooding Hungry", start=0)
EVERYTHING = 2**256 - 1
NO_APPEAL_COST = (2**256 - 2) // 2
WAIT, COMMIT, REVEAL, APPEAL = PERIODS = (5000, 3000, 2000, 1000)
PENALTY = 7
STEPS = 200
PARTY, BENEFICIARY, KEEPER = map(address, ("party", "beneficiary", "keeper"))
SALT = keccak(b"salt")

THREE = (-101, 53, 37)
FIVE = (-211, -97, 89, 71, 59)


@cache
def key(index):
    return Account.from_key(KEYS[address(f"juror {index}")])


@cache
def _doubles():
    """Compiling takes seconds, so the artifacts are kept in build/, under a hash of the input."""
    sources = read_sources(ROOT / "tests" / "contracts") | read_sources(
        ROOT / "contracts" / "interfaces"
    )
    request = standard_input(sources, SETTINGS | {"viaIR": False})
    digest = keccak(json.dumps([SOLC_VERSION, request]).encode())
    kept = ROOT / "build" / f"doubles-{digest[:8].hex()}.json"
    if not kept.exists():
        kept.parent.mkdir(exist_ok=True)
        draft = kept.with_suffix(f".{os.getpid()}")
        draft.write_text(json.dumps(compile_input(request)))
        draft.replace(kept)
    return json.loads(kept.read_text())


@cache
def double(name):
    """One of the contracts in Doubles.sol."""
    return Artifact.parse(_doubles()[name])


def two_level(seats, minority, majority):
    return [majority if 2 * k > seats else minority for k in range(1, seats + 1)]


class Courtroom:
    """Each of `tables` is a hearing's: one table, or a list with one for each choice."""

    def __init__(
        self,
        chain,
        *tables,
        penalty=PENALTY,
        periods=PERIODS,
        randomness=None,
        delay=1,
        evidence=0,
        choices=2,
        beneficiary=BENEFICIARY,
        refusal_pay=0,
        keeper_pay=0,
    ):
        self.chain, self.choices = chain, choices
        self.randomness = randomness or chain.deploy("BlockhashRandomness", delay)
        store = cache(lambda table: chain.deploy("PaymentTable", table).address)
        hearings = [[each] if isinstance(each[0], int) else each for each in tables or (THREE,)]
        stores = [[store(tuple(table)) for table in hearing] for hearing in hearings]
        firsts, by_choice = [each[0] for each in stores], stores if len(stores[0]) > 1 else []
        self.court = self.deploy_court(
            (self.randomness.address, firsts, penalty, *periods, evidence),
            (choices, beneficiary, refusal_pay, keeper_pay, by_choice),
        )
        self.minimum = self.court.minimumStake()
        self.keys = {}
        self.log = []  # The result of every step taken through this class.

    def deploy_court(self, settings, options):
        return self.chain.deploy("Court", settings, options)

    def enlist(self, count, amount=None):
        """New jurors, each of whom stakes enough for ten seats unless told otherwise."""
        accounts = [key(len(self.keys) + index) for index in range(count)]
        jurors = [account.address.lower() for account in accounts]
        self.keys |= zip(jurors, accounts, strict=True)
        stake, value = self.court.stake, amount or 10 * self.minimum
        stake.send_all([stake.transaction(sender=juror, value=value) for juror in jurors])
        return jurors

    def open(self, sender=PARTY, extra=0, choices=None):
        fee = self.court.arbitrationCost(b"") + extra
        opened = self.court.createDispute(choices or self.choices, b"", sender=sender, value=fee)
        return self._logged(opened).value

    def appeal(self, dispute, sender=PARTY):
        fee = self.court.appealCost(dispute, b"")
        return self._logged(self.court.appeal(dispute, b"", sender=sender, value=fee))

    def phase(self, dispute):
        return Phase(self.court.getDispute(dispute).phase)

    def jury(self, dispute):
        return [seat.juror for seat in self.court.getSeats(dispute)]

    def advance(self, dispute, steps=STEPS):
        """Do all that is due, waiting for seeds but not for deadlines."""
        for _ in range(100):
            state = self.court.getDispute(dispute)
            if state.due:
                assert self._logged(self.court.advance(dispute, steps, sender=KEEPER)).value > 0
            elif state.phase in (Phase.Queued, Phase.Drawing, Phase.CoinToss):
                self.chain.mine()
            else:
                return
        raise AssertionError(f"dispute {dispute} is stuck")

    def draw(self, dispute=None, steps=STEPS):
        """Seat the jury of a dispute, which is a new one unless it is named."""
        dispute = self.open() if dispute is None else dispute
        self.advance(dispute, steps)
        assert self.phase(dispute) == Phase.Commit
        return dispute

    def commitment(self, dispute, juror, vote, round=0, salt=SALT):
        types = ("uint256", "address", "uint256", "uint256", "address", "uint8", "bytes32")
        values = (CHAIN_ID, self.court.address, dispute, round, juror, revealed(vote), salt)
        return keccak(encode(types, values))

    def typed_commit(self, dispute, juror, commitment, revision=1, round=0, **domain):
        """For eth-account, whose EIP-712 owes nothing to the court's."""
        fields = {
            "disputeId": ("uint256", dispute),
            "round": ("uint256", round),
            "juror": ("address", juror),
            "commitment": ("bytes32", commitment),
            "revision": ("uint8", revision),
        }
        ours = {"name": "Triobol", "version": "1", "chainId": CHAIN_ID}
        return (
            ours | {"verifyingContract": self.court.address} | domain,
            {"Commit": [{"name": name, "type": kind} for name, (kind, _) in fields.items()]},
            {name: value for name, (_, value) in fields.items()},
        )

    def sign(self, dispute, juror, commitment, revision=1, signer=None, **changes):
        typed = self.typed_commit(dispute, juror, commitment, revision, **changes)
        return bytes(self.keys[signer or juror].sign_typed_data(*typed).signature)

    def commit(self, dispute, votes):
        """One vote for each seat. A juror with vote 0 stays away, and `REFUSED` refuses."""
        round = self.court.getDispute(dispute).round
        commit = self.court.commit
        self.log += commit.send_all(
            [
                commit.transaction(
                    dispute, seat, self.commitment(dispute, juror, vote, round), sender=juror
                )
                for seat, (juror, vote) in enumerate(zip(self.jury(dispute), votes, strict=True))
                if vote
            ]
        )

    def pass_deadline(self, dispute):
        self.chain.warp(self.court.getDispute(dispute).deadline)

    def reveal(self, dispute, votes):
        entries = [(seat, revealed(vote), SALT) for seat, vote in enumerate(votes) if vote]
        assert self._logged(self.court.revealBatch(dispute, entries)).value == len(entries)

    def vote(self, dispute, votes):
        self.commit(dispute, votes)
        if all(votes):
            self.advance(dispute)
        else:
            self.pass_deadline(dispute)
        self.reveal(dispute, votes)

    def decide(self, votes, dispute=None):
        """Take a round from its draw to its ruling."""
        dispute = self.draw(dispute)
        self.vote(dispute, votes)
        self.advance(dispute)
        return dispute

    def events(self, name):
        return [event for result in self.log for event in result.named(name)]

    def balances(self, owners):
        view = self.court.getAccount
        outcomes = self.chain.call_all([view.query(owner) for owner in owners])
        return [view.returned(outcome).balance for outcome in outcomes]

    def leave(self, *others):
        """Everyone takes out all that she is owed, which must empty the court to the wei."""
        owners = (*self.keys, PARTY, BENEFICIARY, KEEPER, *others)
        wallets = [address(f"wallet of {owner}") for owner in owners]
        owed, before = self.balances(owners), [*map(self.chain.balance, wallets)]
        unstake, withdraw = self.court.unstake, self.court.withdraw
        unstake.send_all([unstake.transaction(EVERYTHING, sender=owner) for owner in owners])
        pairs = zip(owners, wallets, strict=True)
        withdraw.send_all([withdraw.transaction(wallet, sender=owner) for owner, wallet in pairs])
        for wallet, held, due in zip(wallets, before, owed, strict=True):
            assert self.chain.balance(wallet) - held == due
        assert self.chain.balance(self.court.address) == 0
        assert self.court.totalStake() == self.court.poolSize() == 0

    def _logged(self, result):
        self.log.append(result)
        return result
