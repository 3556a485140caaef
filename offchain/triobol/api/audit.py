"""Auditing tables and courts."""

from triobol.audit import Report
from triobol.audit import audit as audit_table

__all__ = ["Report", "audit_table"]
