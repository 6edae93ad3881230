"""Signs of life on standard error while long work goes on."""

import sys
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from labctl.cli.output import say
from labctl.language import Language, Message

_LINES = 20
PATIENCE = 2.0
"""Seconds of work that pass in silence."""


@contextmanager
def working(task: Message, language: Language) -> Iterator[None]:
    """Name a task and count its seconds once it proves long: in place on a terminal, elsewhere ever more rarely."""
    done, start, in_place = threading.Event(), time.monotonic(), sys.stderr.isatty()

    def count() -> None:
        wait, line = PATIENCE, ""
        while not done.wait(wait):
            line = Message("export.working", task=task, seconds=time.monotonic() - start).text(language)
            print(line, end="\r" if in_place else "\n", file=sys.stderr, flush=True)
            wait = 1.0 if in_place else min(2 * wait, 30.0)
        if in_place and line:
            print(" " * len(line), end="\r", file=sys.stderr, flush=True)

    counter = threading.Thread(target=count, daemon=True)
    counter.start()
    try:
        yield
    finally:
        done.set()
        counter.join()


def with_progress(inputs: Sequence[Path], language: Language) -> Iterator[Path]:
    """Yield the inputs while showing progress: a bar on a terminal, elsewhere a line now and then."""
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.progress import Progress

        with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as progress:
            yield from progress.track(inputs, description=Message("export.reducing").text(language))
        return
    for index, path in enumerate(inputs):
        if index % -(-len(inputs) // _LINES) == 0:
            say(f"[{index + 1}/{len(inputs)}] {path}")
        yield path
