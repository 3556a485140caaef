"""Design, audit, simulate and deploy the payment tables that make strategic jurors do the work."""

from collections.abc import Iterator
from importlib import import_module
from importlib.util import find_spec
from types import ModuleType
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from triobol.api.audit import *  # noqa: F403
    from triobol.api.connection import *  # noqa: F403
    from triobol.api.court import *  # noqa: F403
    from triobol.api.deploy import *  # noqa: F403
    from triobol.api.design import *  # noqa: F403
    from triobol.api.model import *  # noqa: F403
    from triobol.api.play import *  # noqa: F403
    from triobol.api.serve import *  # noqa: F403
    from triobol.api.simulate import *  # noqa: F403
    from triobol.api.sweep import *  # noqa: F403
    from triobol.api.tables import *  # noqa: F403
    from triobol.api.votes import *  # noqa: F403
else:

    def _subjects() -> Iterator[ModuleType]:
        # Loaded one at a time, so that no one waits for a solver or a chain that she does not use.
        api = import_module("triobol.api")
        return (import_module(f"triobol.api.{name}") for name in (*api.ANALYSIS, *api.ON_CHAIN))

    def __getattr__(name: str) -> object:
        if name == "__all__":
            return sorted({each for subject in _subjects() for each in subject.__all__})
        # `from triobol import errors` asks here first, before it imports the module.
        if not name.startswith("_") and not find_spec(f"triobol.{name}"):
            for subject in _subjects():
                if name in subject.__all__:
                    return getattr(subject, name)
        raise AttributeError(f"module 'triobol' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*globals(), *__getattr__("__all__")]
