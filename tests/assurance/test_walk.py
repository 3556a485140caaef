from collections import Counter

from tests.assurance.walk import walk
from triobol.court.builds import load_artifact


def test_random_walks_keep_the_books_and_reach_every_event():
    seen = sum((walk(seed, steps=300) for seed in range(5)), Counter())
    events = {entry["name"] for entry in load_artifact("Court").abi if entry["type"] == "event"}
    assert events - seen.keys() == set()
