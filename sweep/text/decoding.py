"""Reading a user's text file, however it was saved."""

import codecs
from pathlib import Path

from rands_core.errors import InputError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read_bytes(path: Path, limit: int) -> bytes:
    try:
        with open(path, "rb") as file:
            data = file.read(limit + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    if len(data) > limit:
        raise InputError(f"{path} is over the limit of {limit / 1e6:g} MB for this kind of file.")
    return data


def decode(
    path: Path, data: bytes, encoding: str | None = None, fix: str = "", errors: str = "strict"
) -> str:
    """The text, with plain line ends. A legacy code page cannot be told, so it is not guessed."""
    encoding = encoding or next(
        (name for mark, name in _MARKS.items() if data.startswith(mark)), ""
    )
    head = data[:200]
    if not encoding and head.count(0) * 4 > len(head):  # UTF-16 without its mark
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8", errors)
    except LookupError:
        raise InputError(f"Unknown encoding '{encoding}'. Try one such as cp1252.") from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"{path}, line {line}: this is not {encoding or 'UTF-8'} text. Save it as UTF-8{fix}."
        ) from None
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
