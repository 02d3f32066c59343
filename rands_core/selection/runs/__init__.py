"""Making runs: here, in worker processes or on an executor."""
