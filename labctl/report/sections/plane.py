"""Item 1.8: what the ground plane's size does to the comparison."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from labctl.geometry import Plane
from labctl.reduction.formulas import reflection_from_impedance
from labctl.report.data import AntennaData, ReportData
from labctl.report.document import Block, Column, Number, Table, TableRow, Text
from labctl.report.words import Words
from labctl.theory.arrays import Reals
from labctl.theory.impedance import impedances


def plane_words(plane: Plane, words: Words) -> str:
    if isinstance(plane, tuple):
        return words("plane_rectangle", along=plane[0], across=plane[1])
    return words("plane_disc", diameter=plane)


def _gaps(data: ReportData, antenna: AntennaData) -> Reals | None:
    """A row for each point with no slip: its distance in Γ from the infinite plane's theory, and from its own."""
    points = [(each, each.entry) for each in antenna.sound if each.entry]
    if not points or not antenna.geometry:
        return None
    frequencies = [entry.frequency for _, entry in points]
    infinite = data.attempt(
        antenna.name, impedances, replace(antenna.geometry, plane=None), frequencies, data.model
    )
    if infinite is None:
        return None
    rows = (
        [
            reflection_from_impedance(z, each.z0)
            for z in (each.result.impedance or 0j, complex(other), entry.theory)
        ]
        for (each, entry), other in zip(points, infinite, strict=True)
    )
    return np.array([[abs(measured - other), abs(measured - own)] for measured, other, own in rows])


def _explained(gaps: Reals) -> tuple[float, float, float]:
    """The rms gap without the plane and with it, and the share of the squared gap that the plane removes."""
    before, after = np.sqrt(np.mean(gaps**2, axis=0)).tolist()
    return before, after, max(0.0, 1 - (after / before) ** 2) if before else 0.0


def ground_plane(data: ReportData) -> Iterator[Block]:
    words = data.words
    standing = [
        (each, each.geometry) for each in data.antennas if each.geometry and each.geometry.kind != "dipole"
    ]
    sized = [(each, geometry.plane) for each, geometry in standing if geometry.plane]
    if not sized:
        if any(point.entry for each, _ in standing for point in each.known):
            yield Text(words("plane_unknown"))
        return
    found = [(each, plane, gaps) for each, plane in sized if (gaps := _gaps(data, each)) is not None]
    if not found:
        return
    before, after, share = _explained(np.concatenate([gaps for _, _, gaps in found]))
    planes = "; ".join(dict.fromkeys(plane_words(plane, words) for _, plane, _ in found))
    verdict = words("plane_explains", share=share) if share >= 0.005 else words("plane_explains_none")
    yield Text(f"{words('plane_given', plane=planes, before=before, after=after)} {verdict}")
    rows = []
    for antenna, plane, gaps in found:
        before, after, share = _explained(gaps)
        numbers = [Number(len(gaps), 0), Number(before, 3), Number(after, 3), Number(100 * share, 0)]
        rows.append(TableRow([antenna.name, plane_words(plane, words), *numbers]))
    columns = [
        Column(words("antenna"), words=True),
        Column(words("ground_plane"), words=True),
        Column(words("points")),
    ]
    columns += [Column(words(key), words("plane_gap")) for key in ("plane_infinite", "plane_real")]
    yield Table(
        "1.8-ground-plane",
        words("plane_table"),
        [*columns, Column(words("plane_share"))],
        rows,
        words("plane_note"),
    )
