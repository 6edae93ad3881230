"""The array types of the theory, and sweeps in pieces that fit in memory."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Reals = NDArray[np.float64]
Complexes = NDArray[np.complex128]

_CHUNK = 250_000
"""The matrix entries that a sweep holds at once, which take 4 MB. It is by judgement."""


def in_chunks(solve: Callable[[Reals], Complexes], k: Reals, entries: int) -> Complexes:
    """`solve(k)`, a few wavenumbers at a time, where each needs a matrix of so many `entries`."""
    step = max(1, _CHUNK // entries)
    return np.concatenate([solve(k[first : first + step]) for first in range(0, len(k), step)])
