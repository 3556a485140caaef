from tests.support.fixtures import anvil, no_outside_settings

__all__ = ["anvil", "no_outside_settings"]
