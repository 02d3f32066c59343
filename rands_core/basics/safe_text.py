"""Users' text, made safe to print."""

import re


def one_line(text: str) -> str:
    """Replace control characters, which would break a row or command a terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]", " ", text)
