"""Design, audit and simulate the payment tables that make strategic jurors do the work."""

from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from triobol.api import *  # noqa: F403
else:
    # Loaded on first use, so that a command which needs no solver does not wait for SciPy.
    def __getattr__(name: str) -> object:
        # `from triobol import errors` asks here first, before it imports the module.
        if not find_spec(f"triobol.{name}"):
            api = import_module("triobol.api")
            if name in ("__all__", *api.__all__):
                return getattr(api, name)
        raise AttributeError(f"module 'triobol' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*globals(), *import_module("triobol.api").__all__]
