"""Strict readings of replies. Whatever is not exactly as expected is a LinkError."""

import math
import re
from collections.abc import Callable
from typing import TypeVar

from drivers.link.ports import LinkError

T = TypeVar("T")
NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?"


def matched(pattern: str, reply: str) -> re.Match[str]:
    if match := re.fullmatch(pattern, reply, re.ASCII):
        return match
    raise LinkError(f"unexpected reply {reply[:80]!a}")


def number(reply: str) -> float:
    """Unlike `float`, refuses nan, inf, underscores and digits that are not ASCII."""
    if math.isfinite(value := float(matched(NUMBER, reply)[0])):
        return value
    raise LinkError(f"unexpected reply {reply[:80]!a}")


def agreed(ask: Callable[[], T]) -> T:
    """Ask twice, for a reply that has no check of its own: noise does not do the same damage twice."""
    first, second = ask(), ask()
    if first != second:
        raise LinkError("two replies to the same question differ")
    return first
