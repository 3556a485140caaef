"""Will jurors do the work under this table, what does it cost, and what can go wrong?"""

from triobol.audit.findings import Check, Finding, Severity
from triobol.audit.report import Report, audit

__all__ = ["Check", "Finding", "Report", "Severity", "audit"]
