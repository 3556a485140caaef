"""Calibration and back-tests on recorded votes."""

__all__: list[str] = []
