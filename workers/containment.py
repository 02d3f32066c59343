"""Keeping Ray from the outside contacts that it makes by default, and from changing our process.

This leans on private parts of Ray. `make ray-versions` tests both ends of the supported range.
"""

import contextlib
import faulthandler
import os
import re
import warnings
from collections.abc import Iterator, Mapping
from typing import Any

_LOOPBACK = "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER"  # 0 works on Linux too
_UV = "RAY_ENABLE_UV_RUN_RUNTIME_ENV"


@contextlib.contextmanager
def variables(changes: Mapping[str, str | None]) -> Iterator[None]:
    """Set environment variables for a while, or unset them with None."""

    def apply(values: Mapping[str, str | None]) -> None:
        for name, value in values.items():
            if value is None:
                os.environ.pop(name, None)
            else:
                os.environ[name] = value

    before = {name: os.environ.get(name) for name in changes}
    apply(changes)
    try:
        yield
    finally:
        apply(before)


@contextlib.contextmanager
def replaced(owner: Any, name: str, value: Any) -> Iterator[None]:
    """Fails if Ray has no such attribute any more, rather than going on unprotected."""
    before = getattr(owner, name)
    setattr(owner, name, value)
    try:
        yield
    finally:
        setattr(owner, name, before)


@contextlib.contextmanager
def import_ray(*, loopback: bool) -> Iterator[Any]:
    """Ray, fit to be started or joined. Afterwards it is as the user's own import would have it."""
    settings = {
        "RAY_USAGE_STATS_ENABLED": "0",
        "RAY_USAGE_STATS_REPORT_URL": "",
        _UV: "0",  # else it copies the working directory
        # Else it finds its address by a route to a public one, and listens there.
        _LOOPBACK: "0" if loopback else os.environ.get(_LOOPBACK),
        # Ray sets these itself.
        **{name: os.environ.get(name) for name in ("PYTHONBREAKPOINT", "RAY_CLIENT_MODE")},
    }
    with contextlib.ExitStack() as undo:
        undo.callback(_read_settings)
        undo.enter_context(variables(settings))
        import ray
        from ray._private import node, ray_constants

        _read_settings()
        undo.enter_context(_without_rays_warnings())
        # This server asks cloud metadata addresses, even with the dashboard and usage reports off.
        undo.enter_context(replaced(node.Node, "start_api_server", lambda *_, **__: None))
        # These two would take over signals, behind the back of Python's own handlers.
        undo.enter_context(replaced(ray_constants, "RAY_DISABLE_FAILURE_SIGNAL_HANDLER", True))
        if not faulthandler.is_enabled():
            undo.callback(faulthandler.disable)
        yield ray


@contextlib.contextmanager
def _without_rays_warnings() -> Iterator[None]:
    """`catch_warnings` would also undo what the user's other threads do meanwhile."""
    filters: Any = warnings.filters
    filters.insert(0, ours := ("ignore", None, Warning, re.compile(r"ray\."), 0))
    try:
        yield
    finally:
        with contextlib.suppress(ValueError):
            filters.remove(ours)


def _read_settings() -> None:
    """Ray reads these on its first import, which may have been the user's."""
    from ray._private import ray_constants as constants

    constants.ENABLE_RAY_CLUSTER = constants.env_bool(_LOOPBACK, not constants.IS_WINDOWS_OR_OSX)
    constants.RAY_ENABLE_UV_RUN_RUNTIME_ENV = constants.env_bool(_UV, True)


def forget_token(ray: Any) -> None:
    """Ray keeps the first token that it reads, though the next cluster may have another."""
    ray._raylet.Config.initialize("")
    ray._raylet.AuthenticationTokenLoader.instance().reset_cache()
