"""What a dispute is about, by ERC-1497. Strangers write all of it, so every step has limits."""
