"""Read-only fields and tables, and probes into them."""
