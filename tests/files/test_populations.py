import json

import pytest

from triobol.errors import InputError
from triobol.files.populations import read_population, write_population
from triobol.game.difficulty import Difficulty
from triobol.game.effort import Hyperbolic
from triobol.game.population import Bribe, Feedback, JurorClass, Population

POPULATION = Population(
    (
        JurorClass("experts", 0.5, effort_function=Hyperbolic(4, 0.95), absence=0.1),
        JurorClass("misled", 0.25, informed=False, bribe=Bribe(2.0, 2)),
        JurorClass("idle", 0.25, always_votes=1),
    ),
    Difficulty(0.85, 0.1),
    Feedback.AVERAGE,
)

FORMAT_1 = """{"format": 1, "feedback": "average", "difficulty": {"mean": 0.85, "correlation": 0.1},
"classes": [
  {"name": "experts", "share": 0.5, "absence": 0.1,
   "effort": {"family": "hyperbolic", "rate": 4, "ceiling": 0.95}},
  {"name": "misled", "share": 0.25, "informed": false, "bribe": {"amount": 2, "label": 2}},
  {"Name": "idle", "Share": 0.25, "Always votes": 1}]}"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le"])
def test_format_1_reads_in_any_unicode_encoding(tmp_path, encoding):
    path = tmp_path / "population.json"
    path.write_text(FORMAT_1, encoding=encoding)
    assert read_population(path) == POPULATION


def test_a_written_population_reads_back(tmp_path):
    write_population(POPULATION, tmp_path / "new" / "population.json", notes={"source": "a test"})
    assert read_population(tmp_path / "new" / "population.json") == POPULATION


@pytest.mark.parametrize(
    ("document", "cause"),
    [
        ({"classes": [{"share": 0.4}]}, "add up to 1, not 0.4"),
        ({"classes": [{"share": 1, "infromed": False}]}, 'class 1: .*Did you mean "informed"'),
        ({"classes": [{"share": 1, "informed": "no"}]}, "true or false"),
        ({"classes": [{"share": float("nan")}]}, '"share" must be a number'),
        ({"classes": [{"share": 1, "effort": {"family": "linear"}}]}, "exponential, hyperbolic"),
        ({"classes": [{"share": 1, "always_votes": 0}]}, "from 1 to 32, not 0"),
        ({"classes": [{"share": 1}], "difficulty": {"mean": 0.4}}, "above 0.5"),
        ({"classes": [{"share": 1}], "format": 3}, "format 3"),
        ({"classes": []}, "1 to 32 classes"),
        ({"payments": [1]}, "payment table"),
        ([], "JSON object"),
    ],
)
def test_a_fault_is_named(tmp_path, document, cause):
    path = tmp_path / "population.json"
    path.write_text(json.dumps(document))
    with pytest.raises(InputError, match=cause):
        read_population(path)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('{"classes": [], "classes": []}', "twice"),
        ('{"classes": [,]}', "line 1, column 14"),
        ("[" * 100_000, "too deep"),
        (" " * 1_000_001, "limit of 1 MB"),
    ],
    ids=["repeated key", "syntax", "nesting", "size"],
)
def test_a_broken_file_is_named(tmp_path, content, cause):
    path = tmp_path / "population.json"
    path.write_text(content)
    with pytest.raises(InputError, match=cause):
        read_population(path)
