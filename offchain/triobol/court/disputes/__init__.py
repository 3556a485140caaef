"""Opening, reading and appealing disputes."""
