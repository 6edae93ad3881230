"""Drawing reports in another process, at low priority, so that nobody's entry waits for someone's report."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from typing import TypeVar

from labctl.errors import BenchError
from labctl.language import Message

T = TypeVar("T")
_BELOW_NORMAL = 0x4000
"""Windows' class of priority."""


def _begin() -> None:
    """Leave Ctrl-C to the server, give way to it, and end when it does, even if it was killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform == "win32":
        import ctypes

        ctypes.windll.kernel32.SetPriorityClass(ctypes.c_void_p(-1), _BELOW_NORMAL)
    else:
        os.nice(10)

    def outlive_nothing() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(0)

    threading.Thread(target=outlive_nothing, daemon=True).start()


class ReportProcess:
    """One process that does one job at a time. It is started when first needed, and again if it dies."""

    def __init__(self) -> None:
        self._pool: ProcessPoolExecutor | None = None
        self._lock = threading.Lock()

    def do(self, job: Callable[..., T], *arguments: object) -> T:
        with self._lock:
            pool = self._pool = self._pool or ProcessPoolExecutor(
                1, multiprocessing.get_context("spawn"), _begin
            )
        try:
            return pool.submit(job, *arguments).result()
        except BrokenProcessPool:
            self._pool = None
            raise BenchError(Message("groups.worker_died")) from None

    def close(self) -> None:
        if self._pool:
            self._pool.shutdown(cancel_futures=True)
