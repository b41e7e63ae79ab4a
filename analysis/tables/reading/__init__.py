"""One reading of a table: where its header is, which column has which role, how sure that is, and why."""
