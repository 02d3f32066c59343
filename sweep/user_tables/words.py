"""What headings and labels say."""

import re

from sweep.user_tables.numbers import Value

_AGGREGATES = re.compile(r"(grand|sub|overall)?(total|sum|mean|average|avg)s?|sd|std|stdd?ev")
_OTHER_STATISTICS = re.compile(
    r"n|count|median|min(imum)?|max(imum)?|var(iance)?|sem?|stderr|(standard|std)(deviation|error)"
)


def plain(name: str) -> str:
    """A heading without its case, punctuation and unit."""
    return re.sub(r"\(.*\)|\[.*\]|[\W_]", "", name.lower())


def is_aggregate(label: Value) -> bool:
    """Whether it labels a total or the like, and could hardly be a system's name."""
    return isinstance(label, str) and bool(_AGGREGATES.fullmatch(plain(label)))


def is_statistic(label: Value) -> bool:
    """Also 'max', 'median' and 'A Total', which could name a system but no replication."""
    if not isinstance(label, str) or not label or label[-1].isdigit():
        return False
    subtotal = label.lower().endswith((" total", " average", " mean"))
    return subtotal or is_aggregate(label) or bool(_OTHER_STATISTICS.fullmatch(plain(label)))
