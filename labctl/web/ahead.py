"""Solving the theory of two rods before they are measured.

It costs more than all the rest of an entry, and a whole class reaches those rows at about the same time.
"""

from contextlib import suppress

from labctl.comparison.pairs import predicted
from labctl.errors import InputError
from labctl.reduction.slips.expected import solve_ahead
from labctl.table.cells import Contents


def foresee(contents: Contents) -> None:
    """Have the theory kept for each row of two rods that is still to be measured, and for their lone rod."""
    geometries = contents.dataset.geometries
    for line in contents.lines:
        if line.point is None and line.planned and (own := geometries.get(line.antenna)) and own.spacing:
            for geometry in (each for each in geometries.values() if each.diameter == own.diameter):
                with suppress(InputError):
                    predicted(geometry, (line.planned,), "mom")
                    solve_ahead(geometry, line.planned, contents.dataset.z0)
