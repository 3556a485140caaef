from tests.support.fixtures import anvil, bench, court, no_outside_settings

__all__ = ["anvil", "bench", "court", "no_outside_settings"]
