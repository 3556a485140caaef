"""The former name of `evaluators`, kept until its importers have moved."""

from triobol.simulate.sweep.evaluators import *  # noqa: F403
