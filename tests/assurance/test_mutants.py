from deploy.compile import read_sources
from tests.assurance.mutants import MUTANTS, likely_test, mutate


def test_every_fault_can_still_be_planted():
    sources = read_sources()
    assert all(mutate(sources, mutant) != sources for mutant in MUTANTS.values())


def test_every_likely_test_still_exists():
    for path, name in map(likely_test, MUTANTS.values()):
        assert f"def {name}" in path.read_text(), name
