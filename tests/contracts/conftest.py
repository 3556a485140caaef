import pytest

from tests.contracts.courtroom import FIVE, THREE, Courtroom


@pytest.fixture
def room():
    """Three seats, no appeals, and three jurors."""
    room = Courtroom(THREE)
    room.enlist(3)
    return room


@pytest.fixture
def two_rounds():
    room = Courtroom(THREE, FIVE)
    room.enlist(5)
    return room
