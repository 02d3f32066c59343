"""One procedure's course on the engine, and the order in which it takes outputs."""
