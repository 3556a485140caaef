"""A court that allows M choices also hears disputes with fewer, under the same table."""

from dataclasses import replace

from triobol.audit.analysis import Analysis
from triobol.audit.checks.equilibrium import no_effort, unprofitable
from triobol.audit.findings import Check, Finding
from triobol.audit.remedies import design_for_every_count, rounded_up


def check_other_counts(analysis: Analysis, most: int) -> list[Finding]:
    """`no-effort` and `unprofitable`, for each count of choices to `most` but the audited one.

    Each check gives one finding, for the first count that fails it, and names the others.
    """
    if analysis.table.choices:
        return []
    failures: dict[Check, dict[int, Finding]] = {}
    for choices in range(2, most + 1):
        if choices != analysis.choices:
            # Only round 0 matters: it says which equilibrium play goes to.
            other = _with_choices(analysis, choices, rounds=1)
            for found in filter(None, (no_effort(other), unprofitable(other))):
                failures.setdefault(found.check, {})[choices] = found
    court = analysis
    if most != analysis.choices:
        court = _with_choices(analysis, most, analysis.assumptions.rounds)
    return [_joined(by_count, court) for by_count in failures.values()]


def _with_choices(analysis: Analysis, choices: int, rounds: int) -> Analysis:
    assumed = analysis.assumptions
    population = assumed.population.with_choices(choices)
    assumed = replace(assumed, population=population, target=None, rounds=rounds)
    return Analysis(analysis.table, assumed)


def _joined(by_count: dict[int, Finding], court: Analysis) -> Finding:
    first, *others = by_count
    found = by_count[first]
    also = f" The same holds with {', '.join(map(str, others))} choices." if others else ""
    return replace(
        found,
        message=f"The court also hears disputes with {first} choices. {found.message}{also}",
        remedy=_remedy(list(by_count.values()), court),
        numbers={**found.numbers, "choices": first},
    )


def _remedy(failures: list[Finding], court: Analysis) -> str:
    """It must mend the court's one table, and not give another for fewer choices."""
    if failures[0].check == Check.NO_EFFORT:
        return (
            "Fewer choices need a wider gap between the majority's pay and the minority's, which "
            f"a higher target gives: {design_for_every_count(court)}."
        )
    loss = max(float(each.numbers["shortfall"] or 0) for each in failures)
    return (
        f"Add {rounded_up(loss):f} to every payment in the table's file, which leaves the reason "
        "to work unchanged."
    )
