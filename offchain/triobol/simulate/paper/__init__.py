"""The paper's own experiments, table and figures."""
