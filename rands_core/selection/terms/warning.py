"""Warning a caller."""

import inspect
import warnings


def warn(message: str) -> None:
    """At the caller's own line, however deep in this package it was found."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith("rands_core."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)
