"""A results folder beyond its shards: the plan, and the table of curves."""
