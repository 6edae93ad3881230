"""Strict readings of replies. Whatever is not exactly as expected is a LinkError.

No protocol here has a checksum, so each driver has a check of its own:

- SCPI generators and the RCDAT: the read-back must equal what was sent, if its digits resolve 1 ppm or 0.1 dB.
- 34401A: a fixed format, each measurement fetched twice, and an empty error queue.
- SR830: R must match X and Y to 0.2 %, or else the median of three must. Status and sensitivity are read too.
- Oscilloscopes: a trace's description is fetched twice. A changed sample is missed, but hardly moves the fit.
- NanoVNA: each command's echo, and each point's frequency or index. A changed value is left to USB's checksum.
- GRBL must report Idle at the target, and be found where it was left.
- Digimatic: two equal frames, and one more for each unanswered request. TouchDRO: three within one count, twice.
"""

import math
import re
from collections.abc import Callable
from typing import TypeVar

from drivers.link.ports import garbled
from drivers.phrases import Phrase

T = TypeVar("T")
NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?"


def matched(pattern: str, reply: str) -> re.Match[str]:
    """The match of the regular expression `pattern` to the whole of `reply`. Raises LinkError if there is none."""
    if match := re.fullmatch(pattern, reply, re.ASCII):
        return match
    raise garbled(Phrase("unexpected", reply=reply[:80]))


def number(reply: str) -> float:
    """The number that `reply` is. Raises LinkError for anything else, even nan, inf and digits that are not ASCII."""
    if math.isfinite(value := float(matched(NUMBER, reply)[0])):
        return value
    raise garbled(Phrase("unexpected", reply=reply[:80]))


def last_digit(reply: str, value: float) -> float:
    """What one unit of the last digit is worth, in a `reply` that stands for `value`."""
    digits = re.sub(r"\D", "", re.split("[eE]", reply)[0]).lstrip("0")
    return 10.0 ** (math.floor(math.log10(abs(value))) + 1 - len(digits)) if value else 0.0


def agreed(ask: Callable[[], T]) -> T:
    """What `ask` returns twice running, or else a LinkError. Noise does not do the same damage twice."""
    first, second = ask(), ask()
    if first != second:
        raise garbled(Phrase("replies_differ"))
    return first
