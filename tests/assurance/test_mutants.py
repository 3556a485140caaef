from deploy.compile import read_sources
from tests.assurance.mutants import MUTANTS, mutate


def test_every_fault_can_still_be_planted():
    sources = read_sources()
    assert all(mutate(sources, mutant) != sources for mutant in MUTANTS.values())
