"""A test runs on eth-tester unless it is marked `anvil`.

The mark is for a test that is heavy (several hearings or many trials), or that sets code or sends
as a contract. TRIOBOL_TEST_CHAIN=anvil runs them all there, which is quicker.
"""

import os

import pytest

from tests.contracts.chains import EthTesterChain, anvil_chain
from tests.contracts.courtroom import FIVE, THREE, Courtroom


@pytest.fixture(scope="module")
def shared_anvil():
    with anvil_chain() as chain:
        yield chain


@pytest.fixture
def chain(request):
    if request.node.get_closest_marker("anvil") or os.environ.get("TRIOBOL_TEST_CHAIN") == "anvil":
        chain = request.getfixturevalue("shared_anvil")
        with chain.undone():
            yield chain
    else:
        yield EthTesterChain()


@pytest.fixture
def room(chain):
    """Three seats, no appeals, and three jurors."""
    room = Courtroom(chain, THREE)
    room.enlist(3)
    return room


@pytest.fixture
def two_rounds(chain):
    room = Courtroom(chain, THREE, FIVE)
    room.enlist(5)
    return room


def pytest_configure(config):
    config.addinivalue_line("markers", "anvil: the `chain` fixture is anvil, not eth-tester")
