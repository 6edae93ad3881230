"""Linear algebra on one thread.

These matrices are small. BLAS threads gain nothing on them, and on a busy machine wait for one another so
long that a solve takes ten times more.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from threadpoolctl import ThreadpoolController  # type: ignore[import-untyped]

_controller = cache(ThreadpoolController)


@contextmanager
def one_thread() -> Iterator[None]:
    with _controller().limit(limits=1, user_api="blas"):
        yield
