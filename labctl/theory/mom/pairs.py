"""The pairs of elements whose coupling must be computed, and how the whole matrix follows from them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from labctl.theory.arrays import Reals
from labctl.theory.mom.mesh import Mesh


@dataclass(frozen=True)
class Pairs:
    """One of each set of pairs that reciprocity and the antenna's symmetry make alike.

    `first` and `second` are the pairs' elements. `spread` takes the pairs' blocks to the entries of the matrix.
    """

    first: NDArray[np.intp]
    second: NDArray[np.intp]
    spread: csr_array
    size: int

    def matrices(self, blocks: Reals) -> Reals:
        """The matrices, (terms, N, N), from `blocks` of the shape (terms, pair, function times function)."""
        entries = self.spread @ blocks.reshape(len(blocks), -1).T
        return np.ascontiguousarray(entries.T).reshape(-1, self.size, self.size)


def pairs_of(mesh: Mesh, unknown: NDArray[np.intp]) -> Pairs:
    """The pairs of a `mesh`, where `unknown` numbers each element's functions, with -1 for those left out."""
    count, functions = unknown.shape
    size = int(unknown.max()) + 1
    twin, twin_unknown, sign = np.arange(count), unknown, np.ones(functions)
    if mesh.symmetric and len(mesh.chains) == 2:
        twin = np.roll(twin, count // 2)
        twin_unknown = unknown[twin]
    elif mesh.symmetric:  # the twin runs the other way: its hats change places, and odd bubbles their sign
        twin = twin[::-1]
        twin_unknown = unknown[twin][:, [-1, *range(1, functions - 1), 0]]
        sign[2:-1:2] = -1

    i, j = np.triu_indices(count)
    own = i * count + j
    mirrored = np.minimum(twin[i], twin[j]) * count + np.maximum(twin[i], twin[j])
    i, j, repeated = (each[own <= mirrored] for each in (i, j, own < mirrored))

    shape = (len(i), functions, functions)
    source = np.arange(np.prod(shape)).reshape(shape)
    entries, sources, signs = [], [], []
    for columns, factor, used in ((unknown, np.ones(functions), i >= 0), (twin_unknown, sign, repeated)):
        row, column = columns[i][:, :, None], columns[j][:, None, :]
        for entry, wanted in ((row * size + column, used), (column * size + row, used & (i != j))):
            keep = wanted[:, None, None] & (row >= 0) & (column >= 0)
            entries.append(entry[keep])
            sources.append(source[keep])
            signs.append(np.broadcast_to(np.outer(factor, factor), shape)[keep])
    places = (np.concatenate(entries), np.concatenate(sources))
    return Pairs(i, j, csr_array((np.concatenate(signs), places), shape=(size**2, source.size)), size)
