"""Asking a node, and reading its answers."""
