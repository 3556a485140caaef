"""The shortcut through simple bytecode changes nothing that py-evm's own steps would give."""

import random
from itertools import product

import pytest
from eth.vm import opcode_values as op
from eth.vm.forks.prague.computation import PragueComputation

from triobol.bots.game import play_in_process
from triobol.bots.plan import Plan
from triobol.chain.inprocess.computation import FastComputation
from triobol.chain.inprocess.ledger import Ledger
from triobol.chain.inprocess.state import WorldState
from triobol.chain.inprocess.transactions import unsigned
from triobol.game.population import Population
from triobol.game.table import Table

CONTRACT = b"\xc0" * 20
EDGES = [0, 1, 2, 31, 255, 256, 2**128, 2**255 - 1, 2**255, 2**256 - 1]
ARITHMETIC = [*range(op.ADD, op.SIGNEXTEND + 1), *range(op.LT, op.SAR + 1)]
SHUFFLES = [op.POP, op.JUMPDEST, *range(op.DUP1, op.SWAP16 + 1)]
# Those that read the machine's own state, and some that leave bytes on the stack.
OBSERVERS = [op.PC, op.GAS, op.MSIZE, op.CALLER, op.CALLDATALOAD, op.SLOAD, op.TLOAD]
ADDRESSED = [op.MLOAD, op.MSTORE, op.MSTORE8, op.SHA3, op.SSTORE, op.TSTORE, op.LOG1, op.MCOPY]
# Returns all memory, after the top four words of the stack have been added to it.
REPORT = bytes([op.MSIZE, op.MSTORE] * 4 + [op.MSIZE, op.PUSH0, op.RETURN])


def push(value):
    size = (value.bit_length() + 7) // 8
    return bytes([op.PUSH0 + size]) + value.to_bytes(size)


@pytest.fixture
def compare(monkeypatch):
    """Runs code both ways, and returns the outcome that they must share."""
    ledger = Ledger(0, None)

    def run(code, gas=100_000):
        ledger.world.set_code(CONTRACT, code)
        call = unsigned(
            sender=b"\1" * 20, nonce=0, to=CONTRACT, value=0, data=b"", gas=gas, fee=0, tip=0
        )
        outcomes = []
        for computation in (FastComputation, PragueComputation):
            monkeypatch.setattr(WorldState, "computation_class", computation)
            outcome = ledger.call(call, ledger.head)
            outcomes.append((bool(outcome.failure), outcome.gas_used, outcome.output, outcome.logs))
        assert outcomes[0] == outcomes[1], code.hex()
        return outcome

    return run


@pytest.mark.parametrize("opcode", ARITHMETIC, ids=hex)
def test_arithmetic_at_the_edges(compare, opcode):
    code = b"".join(
        push(7) + push(a) + push(b) + bytes([opcode, op.MSIZE, op.MSTORE])
        for a, b in product(EDGES, EDGES)
    )
    outcome = compare(push(0) * 4 + code + REPORT, gas=1_000_000)
    assert len(outcome.output) == 32 * (len(EDGES) ** 2 + 4)


def random_program(draw):
    """Pieces of code that each begin at a destination. Jumps go to one, or now and then astray."""
    pieces, size = 6, 160
    code = b"".join(push(draw.getrandbits(draw.choice([3, 8, 256]))) for _ in range(20))
    first = len(code)
    for _ in range(pieces):
        piece = bytes([op.JUMPDEST])
        for _ in range(4):
            piece += push(draw.choice(EDGES)) + bytes([draw.choice(ARITHMETIC + SHUFFLES)])
            piece += bytes([draw.choice(SHUFFLES + OBSERVERS)])
        piece += b"".join(push(draw.randrange(200)) for _ in range(3))
        piece += bytes([draw.choice(ADDRESSED)])
        target = first + size * draw.randrange(pieces) + (draw.random() < 0.05)
        jump = push(target) + bytes([draw.choice([op.JUMP, op.JUMPI, op.JUMPI])])
        if len(piece) < size - len(jump) and (target > len(code) or draw.random() < 0.1):
            piece += jump
        code += piece.ljust(size, bytes([op.JUMPDEST]))
    return code + REPORT


def test_random_programs_with_enough_gas_and_one_gas_too_little(compare):
    draw, finished = random.Random(0), 0
    for _ in range(150):
        code = random_program(draw)
        outcome = compare(code, gas=60_000)
        if not outcome.failure:
            finished += 1
            compare(code, gas=outcome.gas_before_refund)
            compare(code, gas=outcome.gas_before_refund - 1)
    assert 60 < finished < 140


@pytest.mark.parametrize(
    ("code", "fails"),
    [
        pytest.param("5f" * 1024, False, id="a full stack"),
        pytest.param("5f" * 1025 + "50", True, id="one word too many, briefly"),
        pytest.param("33" * 1024 + "9050", False, id="a swap on a full stack"),
        pytest.param("33" * 1024 + "8050", True, id="a copy on a full stack"),
        pytest.param("5f01", True, id="a word too few"),
        pytest.param("5f9050", True, id="a swap with nothing"),
        pytest.param("600456605b00", True, id="a jump into the data of a push"),
        pytest.param("5f60ff5700", False, id="a bad jump that is not taken"),
        pytest.param("5f1956", True, id="a jump far away"),
        pytest.param("7f01", False, id="a push that the code cuts short"),
        pytest.param("5f1951", True, id="memory beyond any gas"),
        pytest.param("5f5f192000", False, id="a hash of nothing, far away"),
        pytest.param("5b5f56", True, id="an endless loop"),
    ],
)
def test_limits(compare, code, fails):
    assert bool(compare(bytes.fromhex(code), gas=30_000).failure) == fails


def test_a_whole_game_has_the_same_votes_pay_and_gas(monkeypatch):
    plan = Plan.of(Table([-7, -5, 2, 3, 4]), Population.of(), rounds=2, pool=7, relay=True)
    fast = play_in_process(plan)
    monkeypatch.setattr(WorldState, "computation_class", PragueComputation)
    assert play_in_process(plan).describe() == fast.describe()
