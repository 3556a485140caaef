from tests.node.conftest import anvil, no_outside_settings

__all__ = ["anvil", "no_outside_settings"]
