import pytest
from eth_hash.auto import keccak

from tests.contracts.courtroom import double
from tests.contracts.evm import reverts

PENDING, READY, EXPIRED = range(3)
ARB_SYS = f"0x{0x64:040x}"
BLOCK_HISTORY = "0x0000F90827F1C53a10cb7A02335B175320002935"


@pytest.mark.anvil
def test_a_seed_is_the_hash_of_a_later_block_for_as_long_as_that_can_be_read(chain):
    source = chain.deploy("BlockhashRandomness", 3)
    ticket = source.request()
    assert ticket == chain.next_block + 3
    chain.mine(3)
    assert source.seedOf(ticket) == (PENDING, bytes(32))
    chain.mine()
    seed = chain.block_hash(ticket)
    assert source.seedOf(ticket) == (READY, seed)
    chain.mine(255)
    assert source.seedOf(ticket) == (READY, seed)
    chain.mine()
    assert source.seedOf(ticket)[0] == EXPIRED


@pytest.mark.anvil
def test_older_hashes_come_from_the_history_contract_of_eip_2935(chain):
    source = chain.deploy("BlockhashRandomness", 1)
    chain.mine(300)
    echo = "5f355f5260205f"
    chain.set_code(BLOCK_HISTORY, bytes.fromhex(echo + "f3"))  # RETURN
    assert source.seedOf(7) == (READY, (7).to_bytes(32))
    chain.set_code(BLOCK_HISTORY, bytes.fromhex(echo + "fd"))  # REVERT
    assert source.seedOf(7)[0] == EXPIRED


@pytest.mark.anvil
def test_on_arbitrum_tickets_and_hashes_are_the_rollups_own(chain):
    chain.set_code(ARB_SYS, double("RollupSystem").deployed_bytecode)
    source = chain.deploy("BlockhashRandomness", 2)
    ticket = source.request()
    assert ticket == chain.next_block + 1_000_000 + 2
    chain.mine(2)
    assert source.seedOf(ticket)[0] == PENDING
    for blocks in (1, 255):
        chain.mine(blocks)
        assert source.seedOf(ticket) == (READY, keccak(ticket.to_bytes(32)))
    chain.mine()
    assert source.seedOf(ticket)[0] == EXPIRED
    chain.set_code(BLOCK_HISTORY, bytes.fromhex("5f355f5260205ff3"))  # It echoes the number.
    assert source.seedOf(ticket) == (READY, ticket.to_bytes(32))


@pytest.mark.anvil
def test_other_code_at_that_address_is_not_taken_for_arbitrums(chain):
    chain.set_code(ARB_SYS, b"\xfe")
    assert chain.deploy("BlockhashRandomness", 2).request() == chain.next_block + 2


@pytest.mark.parametrize("delay", [0, 257])
def test_the_delay_is_from_1_to_256_blocks(chain, delay):
    assert chain.deploy("BlockhashRandomness", 256).delay() == 256
    with reverts("InvalidDelay", delay, 256):
        chain.deploy("BlockhashRandomness", delay)
