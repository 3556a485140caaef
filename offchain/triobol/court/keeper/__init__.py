"""Moving disputes on."""
