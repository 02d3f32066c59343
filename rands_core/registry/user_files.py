"""A user's plug-in file, read so that it can travel to the workers."""

from dataclasses import dataclass
from pathlib import Path

from rands_core.errors import InputError

MAX_SOURCE_BYTES = 5_000_000


@dataclass(frozen=True)
class Source:
    """A user's file, as text so that it travels to the workers."""

    path: str
    text: str


def read_source(path: str | Path) -> Source:
    """Read a user's Python file, in the encoding that Python itself would take."""
    from importlib.util import decode_source

    try:
        with open(path, "rb") as file:
            data = file.read(MAX_SOURCE_BYTES + 1)
        if len(data) > MAX_SOURCE_BYTES:
            raise InputError(f"The plug-in {path} is over {MAX_SOURCE_BYTES:,} bytes.")
        if data[:2] in (b"\xff\xfe", b"\xfe\xff"):
            data = data.decode("utf-16").encode()
        return Source(str(path), decode_source(data))
    except OSError as error:
        raise InputError(f"Cannot read the plug-in {path}: {error.strerror}.") from None
    except (SyntaxError, UnicodeError) as error:
        raise InputError(f"Cannot decode the plug-in {path}: {error}. Save it as UTF-8.") from None
