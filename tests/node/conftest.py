from tests.node.anvil import anvil

__all__ = ["anvil"]
