"""A result's errors as a vector, so that sums over many sources and many points are sums of arrays."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from labctl.reduction.results import Source
from labctl.theory.arrays import Complexes

_FEW_POINTS = 30


class Effects(Mapping[Source, complex]):
    """The `changes` of one Γ by the sources at these `places` among all the `sources` of its reduction."""

    def __init__(self, sources: list[Source], places: NDArray[np.int64], changes: Complexes) -> None:
        self.sources, self.places, self.changes = sources, places, changes

    @cached_property
    def _by_source(self) -> dict[Source, complex]:
        pairs = zip(self.places.tolist(), self.changes.tolist(), strict=True)
        return {self.sources[place]: change for place, change in pairs}

    def __getitem__(self, source: Source) -> complex:
        return self._by_source[source]

    def __iter__(self) -> Iterator[Source]:
        return iter(self._by_source)

    def __len__(self) -> int:
        return len(self.places)


class Register:
    """Gives each source of a reduction its place among the `sources`."""

    def __init__(self) -> None:
        self.sources: list[Source] = []
        self._places: dict[Source, int] = {}

    def places(self, sources: Iterable[Source]) -> list[int]:
        found = []
        for source in sources:
            found.append(place := self._places.setdefault(source, len(self.sources)))
            if place == len(self.sources):
                self.sources.append(source)
        return found


def squares_by_source(rows: Sequence[Mapping[Source, complex]]) -> Iterable[tuple[Source, float]]:
    """The squared changes that the sources make in these points. A source may come more than once."""
    if not (vectors := _alike(rows)):
        return ((source, abs(change) ** 2) for each in rows for source, change in each.items())
    places, changes = (
        np.concatenate([v.places for v in vectors]),
        np.concatenate([v.changes for v in vectors]),
    )
    return zip(vectors[0].sources, np.bincount(places, np.abs(changes) ** 2).tolist(), strict=False)


def _alike(rows: Sequence[Mapping[Any, complex]]) -> list[Effects]:
    """The rows, if all are vectors of one reduction; else none."""
    vectors = [each for each in rows if isinstance(each, Effects)]
    return (
        vectors if len(vectors) == len(rows) and all(v.sources is vectors[0].sources for v in vectors) else []
    )


def changes_of(effects: Mapping[Source, complex]) -> Complexes:
    return effects.changes if isinstance(effects, Effects) else np.fromiter(effects.values(), complex)


def effect_matrix(effects: Iterable[Mapping[Any, complex]], weights: Complexes | None = None) -> Complexes:
    """Several points' errors of Γ as a matrix: a row for each point, and a column for each source of error.

    Some columns may be empty. With `weights` it is their product with that matrix, which is never made if it is large.
    """
    rows = list(effects)
    if vectors := _alike(rows):
        places = np.concatenate([each.places for each in vectors])
        if len(vectors[0].sources) > 10 * len(places):  # a few points of many use few of the columns
            places = np.unique(places, return_inverse=True)[1]
    else:
        columns: dict[Any, int] = {}
        places = np.array([columns.setdefault(key, len(columns)) for each in rows for key in each], dtype=int)
    points, count = np.arange(len(rows)).repeat([*map(len, rows)]), places.max(initial=-1) + 1
    changes = np.concatenate([[], *map(changes_of, rows)])
    if weights is not None and len(rows) > _FEW_POINTS:
        product = np.zeros((count, len(weights)), dtype=complex)
        np.add.at(product, places, (weights[:, points] * changes).T)
        return product.T
    matrix = np.zeros((len(rows), count), dtype=complex)
    matrix[points, places] = changes
    return matrix if weights is None else weights @ matrix
