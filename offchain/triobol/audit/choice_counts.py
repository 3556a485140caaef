"""A court that allows M choices also hears disputes with fewer, under the same table."""

from dataclasses import replace

from triobol.audit.analysis import Analysis
from triobol.audit.checks.equilibrium import no_effort, unprofitable
from triobol.audit.findings import Check, Finding


def check_other_counts(analysis: Analysis, most: int) -> list[Finding]:
    """`no-effort` and `unprofitable`, for each count of choices to `most` but the audited one.

    Each check gives one finding, for the first count that fails it, and names the others.
    """
    if analysis.table.choices:
        return []
    failures: dict[Check, dict[int, Finding]] = {}
    for choices in range(2, most + 1):
        if choices != analysis.choices:
            other = _with_choices(analysis, choices)
            for found in filter(None, (no_effort(other), unprofitable(other))):
                failures.setdefault(found.check, {})[choices] = found
    return [_joined(by_count) for by_count in failures.values()]


def _with_choices(analysis: Analysis, choices: int) -> Analysis:
    assumed = analysis.assumptions
    population = assumed.population.with_choices(choices)
    # Only round 0 matters: it says which equilibrium play goes to.
    return Analysis(analysis.table, replace(assumed, population=population, target=None, rounds=1))


def _joined(by_count: dict[int, Finding]) -> Finding:
    first, *others = by_count
    found = by_count[first]
    also = f" The same holds with {', '.join(map(str, others))} choices." if others else ""
    return replace(
        found,
        message=f"The court also hears disputes with {first} choices. {found.message}{also}",
        numbers={**found.numbers, "choices": first},
    )
