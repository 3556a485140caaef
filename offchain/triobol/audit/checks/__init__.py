"""One function for each check of a table. Each returns its finding, or None."""

from triobol.audit.analysis import Analysis
from triobol.audit.checks import docket, equilibrium, exploits, repeated_play
from triobol.audit.findings import Finding, gravest_first

_CHECKS = (*equilibrium.CHECKS, *docket.CHECKS, *repeated_play.CHECKS, *exploits.CHECKS)


def check_table(analysis: Analysis) -> tuple[Finding, ...]:
    return gravest_first(check(analysis) for check in _CHECKS)
