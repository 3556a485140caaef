import pytest

from tests.support.fixtures import anvil, no_outside_settings
from triobol.bots.game import Game
from triobol.bots.venues import private_anvil
from triobol.chain.anvil import find_anvil

__all__ = ["anvil", "no_outside_settings"]


@pytest.fixture(scope="session")
def needs_anvil():
    if find_anvil() is None:
        pytest.skip("anvil is not installed: run `npm ci`")


@pytest.fixture
def play_on_anvil(needs_anvil):
    """Plays plans one after another on one anvil, for tests that need many votes."""
    with private_anvil() as venue:
        yield lambda plan: Game(plan, venue).play()
