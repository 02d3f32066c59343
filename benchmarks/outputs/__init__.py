"""Procedures on several outputs: their promises, and their samples beside the rivals."""
