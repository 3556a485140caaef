"""Kept until the sweep command imports the engine from `triobol.bots`."""

from triobol.bots.sweep_engine import ChainGames

__all__ = ["ChainGames"]
