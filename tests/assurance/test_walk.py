from tests.assurance.walk import walk
from triobol.court.builds import load_artifact


def test_random_walks_keep_the_books_and_reach_every_event():
    seen = walk(seed=0, courts=8, steps=250)
    events = {entry["name"] for entry in load_artifact("Court").abi if entry["type"] == "event"}
    assert events - seen.keys() == set()


def test_a_shard_takes_the_same_steps_again():
    assert walk(seed=1, courts=3, steps=60) == walk(seed=1, courts=3, steps=60)
