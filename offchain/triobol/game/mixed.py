"""The former name of `mixed_equilibria`, kept until its importers have moved."""

from triobol.game.mixed_equilibria import *  # noqa: F403
