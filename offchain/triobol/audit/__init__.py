"""Will jurors do the work under this table, what does it cost, and what can go wrong?"""

from triobol.audit.findings import Check, Finding, Severity
from triobol.audit.report import Report, audit
from triobol.audit.review import Review

__all__ = ["Check", "Finding", "Report", "Review", "Severity", "audit"]
