"""Any Ethereum chain, and nothing about courts."""
