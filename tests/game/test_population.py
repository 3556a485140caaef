import pytest

from triobol.errors import InputError
from triobol.game.effort import Hyperbolic
from triobol.game.model import PAPER_MODEL
from triobol.game.population import Bribe, JurorClass, Population

MIXED = Population(
    (
        JurorClass("quick", 0.2, effort_function=Hyperbolic(4)),
        JurorClass("slow", 0.6),
        JurorClass("misled", 0.2, informed=False),
    )
)


def test_whole_percentages_of_a_hundred_jurors_are_exact():
    assert [Population.of(share / 100).counts(100)[0] for share in range(101)] == list(range(101))


@pytest.mark.parametrize(
    ("share", "size", "counts"), [(0.75, 3, (2, 1)), (0.5, 3, (2, 1)), (0.7, 5, (4, 1))]
)
def test_a_spare_seat_goes_to_the_largest_remainder_then_the_earlier_class(share, size, counts):
    assert Population.of(share).counts(size) == counts


def test_only_like_strategic_jurors_are_symmetric():
    assert Population.of(0.6).symmetric_model == PAPER_MODEL
    assert MIXED.symmetric_model is None
    for trait in ({"absence": 0.1}, {"always_votes": 1}, {"bribe": Bribe(1)}):
        assert Population((JurorClass("all", 1, **trait),)).symmetric_model is None


def test_reweighting_keeps_proportions_within_each_side():
    shares = [each.share for each in MIXED.with_informed_share(0.4).classes]
    assert shares == pytest.approx([0.1, 0.3, 0.6])


def test_reweighting_cannot_invent_a_class():
    with pytest.raises(InputError, match="misinformed class"):
        Population((JurorClass("all", 1, absence=0.1),)).with_informed_share(0.5)
