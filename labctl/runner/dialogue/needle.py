"""A live needle at the terminal, on the line above the one being typed on."""

import os
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from time import monotonic

from drivers.background import ends, started
from drivers.roles import Level
from labctl.language import Language, Message

WIDTH = 40
SPAN_DB = 60.0
_REDRAW_S = 0.1
_LONGEST_LOOK_S = 2.0

_looks: dict[Callable[[], Level], tuple[Future[Level], float]] = {}
"""For each needle, the call that has not yet returned, and when it is given up."""


def _look(needle: Callable[[], Level]) -> Level | None:
    """The level, or None if the meter fails or hangs. One that hangs must not use up the page's threads."""
    if (look := _looks.get(needle)) is None or look[0].done():
        look = _looks[needle] = started(needle), monotonic() + _LONGEST_LOOK_S
    call, deadline = look
    if not ends(call, deadline - monotonic()):
        return None
    _looks.pop(needle, None)
    return None if call.exception() else call.result()


def needle_level(needle: Callable[[], Level]) -> tuple[float, Message]:
    """How far along its scale the needle stands, from 0 to 1, and its reading in dB of full scale."""
    if (level := _look(needle)) is None:
        return 0.0, Message("prompt.needle_dead")
    if level.overload:
        return 1.0, Message("prompt.needle_over")
    return min(max(1 + level.db / SPAN_DB, 0.0), 1.0), Message("prompt.needle", db=level.db)


def needle_text(needle: Callable[[], Level], language: Language) -> str:
    share, reading = needle_level(needle)
    return f"|{'#' * round(share * WIDTH):<{WIDTH}}| {reading.text(language)}"


@contextmanager
def live_needle(
    needle: Callable[[], Level] | None, hint: str, language: Language, write: Callable[[str, str], None]
) -> Iterator[None]:
    """Write the `hint` that the person types after. On a terminal, keep the needle moving above it meanwhile."""
    if needle is not None:
        write(f"  {needle_text(needle, language)}", "\n")
    write(hint, "")
    if needle is None or not sys.stderr.isatty():
        yield
        return
    if sys.platform == "win32":
        os.system("")  # makes the console heed the escapes below
    answered = threading.Event()

    def redraw() -> None:
        while not answered.wait(_REDRAW_S):
            text = needle_text(needle, language)
            if not answered.is_set():
                write(f"\x1b7\x1b[1A\r  {text}\x1b[K\x1b8", "")

    thread = threading.Thread(target=redraw, daemon=True)
    thread.start()
    try:
        yield
    finally:
        answered.set()
        thread.join(_REDRAW_S)  # the safe stop may be next
