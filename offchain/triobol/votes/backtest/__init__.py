"""Replaying recorded votes under a payment rule."""
