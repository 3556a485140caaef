"""The example escrow."""
