"""Procedures on public matrices of real outputs: see docs/reference/thrifty.md."""
