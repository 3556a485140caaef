"""Getting a transaction into a block, exactly once."""
