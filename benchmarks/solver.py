"""The moment method beside nec2c: time and error of a sweep, and the memory of a long one.

Run as `python benchmarks/solver.py`, with Debian's `nec2c` on the PATH. Times are CPU times, the best of
several, taken in turn so that both programs meet the same load. labctl's include the mesh, the fill and the
uncertainty, and nec2c's the start of its process. Monopoles are open tubes, whose errors are against the
reference values in the tests. Two rods have no such reference, so theirs are against labctl on a mesh three
times as fine. Most of nec2c's error in Γ is its gap feed, which is why the error in conductance is shown too.

`--grids` checks two rods on finite plates against wire grids instead, and rewrites the tests' `wire_grids.csv`.
`--convergence` refines random antennas on random plates.
"""

import csv
import math
import re
import resource
import shutil
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from labctl.cli.output import print_table
from labctl.geometry import Geometry, Plane, plane_sides, plane_text
from labctl.theory.arrays import Complexes, Reals
from labctl.theory.impedance import predict
from labctl.theory.mom.solver import fill_once
from labctl.theory.plane.rectangle import side
from labctl.theory.plane.rim import rim_once
from labctl.units import SPEED_OF_LIGHT

REFERENCE = Path(__file__).parent.parent / "tests" / "fixtures" / "reference" / "monopoles.csv"
SWEEP = np.linspace(650e6, 1150e6, 201)
ROD = Geometry("monopole", 0.08, 3.04e-3)
PAIRS = (replace(ROD, kind="parasitic", spacing=0.015), replace(ROD, kind="folded", spacing=0.015))
GRIDS: tuple[tuple[float, Plane, float], ...] = (
    (0.015, (0.15, 0.18), 0.015),
    (0.015, (0.15, 0.18), 0.0075),
    (0.015, (0.3, 0.45), 0.015),
    (0.015, 0.3, 0.015),
    (0.06, (0.3, 0.24), 0.015),
    (0.06, 0.3, 0.015),
)
"""The rods' spacing, the plate and the grid's cell. Each rod must stand on a node."""


def labctl(geometry: Geometry, frequency: Reals) -> Complexes:
    for cached in (fill_once, rim_once, side):
        cached.cache_clear()
    return predict(geometry, frequency, end="tube").impedance


def wire_grid(plane: Plane, cell: float) -> list[str]:
    """The wires of a plate, as the numbers of their cards after the tag.

    Each has the surface of the strip that it stands for. The outermost lie a quarter of a cell within the rim,
    since a grid acts as a plate that much larger.
    """
    half = np.array(plane_sides(plane)) / 2
    columns, rows = np.round(half / cell).astype(int).tolist()
    cells = {
        (i, j)
        for i in range(-columns, columns)
        for j in range(-rows, rows)
        if isinstance(plane, tuple) or math.hypot(i + 0.5, j + 0.5) * cell < half[0] - cell / 4
    }

    def place(i: int, j: int) -> str:
        point, rim = cell * np.array([i, j]), half - cell / 4
        if isinstance(plane, tuple):
            point = np.clip(point, -rim, rim)
        elif not {(i, j), (i - 1, j), (i, j - 1), (i - 1, j - 1)} <= cells:
            point *= rim / np.linalg.norm(point)
        return f"{point[0]:.6f} {point[1]:.6f} 0"

    edges = {((i, j + side), (i + 1, j + side)) for i, j in cells for side in (0, 1)}
    edges |= {((i + side, j), (i + side, j + 1)) for i, j in cells for side in (0, 1)}
    return [f"1 {place(*start)} {place(*stop)} {cell / (2 * math.pi):.6f}" for start, stop in sorted(edges)]


def run_nec2c(
    geometry: Geometry, frequency: Reals, segments: int, cell: float = 0.0, then: str = "XQ"
) -> str:
    """nec2c's output at evenly spaced frequencies, with the extended kernel. A plate is a grid of this `cell`."""
    h, a, s = geometry.height, geometry.radius, geometry.spacing
    wires = [f"{segments} 0 0 0 0 0 {h} {a}"]
    if s is not None:
        wires.append(f"{segments} {s} 0 0 {s} 0 {h} {a}")
        if geometry.kind == "folded":
            wires.append(f"{round(segments * s / h)} 0 0 {h} {s} 0 {h} {a}")
    wires += [] if geometry.plane is None else wire_grid(geometry.plane, cell)
    step = np.ptp(frequency) / max(len(frequency) - 1, 1)
    cards = ["CE", *(f"GW {tag} {wire}" for tag, wire in enumerate(wires, 1))]
    cards += ["GE 1", "GN 1"] if geometry.plane is None else ["GE 0"]
    sweep = f"FR 0 {len(frequency)} 0 0 {frequency[0] / 1e6} {step / 1e6}"
    cards += ["EK", "PT -1", "EX 0 1 1 0 1 0", sweep, then, "EN", ""]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "in").write_text("\n".join(cards), encoding="ascii")
        subprocess.run(["nec2c", "-i", "in", "-o", "out"], cwd=folder, check=True)
        return Path(folder, "out").read_text(encoding="ascii")


def impedances_in(output: str) -> Complexes:
    blocks = output.split("ANTENNA INPUT PARAMETERS")[1:]
    return np.array([complex(*map(float, block.split("\n", 4)[3].split()[6:8])) for block in blocks])


def nec2c(geometry: Geometry, frequency: Reals, segments: int) -> Complexes:
    return impedances_in(run_nec2c(geometry, frequency, segments))


def grid_change(geometry: Geometry, frequency: Reals, segments: int, cell: float) -> Complexes:
    """The admittance that nec2c finds on a wire grid, less that on the infinite plane.

    The difference takes out its gap's capacitance. A source at a junction of wires reads 10 % or more too high,
    so each impedance is first multiplied by the average gain, which would be 1 if nec2c were exact.
    """
    admittances = []
    for each, step, sphere in ((geometry, 5, 1), (replace(geometry, plane=None), 2.5, 2)):
        output = run_nec2c(each, frequency, segments, cell, f"RP 0 37 19 1002 0 0 {step} 10")
        gain = np.array(re.findall(r"AVERAGE POWER GAIN:\s*(\S+)", output), dtype=float) / sphere
        admittances.append(1 / (impedances_in(output) * gain))
    return np.asarray(admittances[0] - admittances[1])


def grid_error(geometry: Geometry, frequency: Reals, change: Complexes) -> tuple[float, float]:
    """How far the plate moves Γ at most, and how far labctl is from a grid's `change` of admittance."""
    finite, infinite = (labctl(each, frequency) for each in (geometry, replace(geometry, plane=None)))
    return apart(finite, infinite), apart(finite, 1 / (1 / infinite + change))


def cases() -> list[tuple[Geometry, int, Reals, Complexes]]:
    """Each antenna, nec2c's segments per rod, and the frequencies and impedances that errors are against."""
    with REFERENCE.open(encoding="utf-8") as file:
        rows = np.array(list(csv.reader(file))[1:], dtype=float)
    found = []
    for own in np.split(rows, 3):
        height, diameter, outer = own[0, :3] / 1e3
        monopole = Geometry("monopole", height, diameter, feed_outer=outer)
        found.append((monopole, 40, own[:, 3] * 1e6, own[:, 4] + 1j * own[:, 5]))
    for pair in PAIRS:
        quarter_wave = np.array([936.85e6])
        found.append(
            (pair, 20, quarter_wave, predict(pair, quarter_wave, end="tube", refinement=3).impedance)
        )
    return found


def cpu_time() -> float:
    """Of this process and of the children that have ended."""
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def best_times(*jobs: Callable[[], object], repeats: int = 15) -> list[float]:
    times = np.empty((repeats, len(jobs)))
    for repeat, index in np.ndindex(times.shape):
        start = cpu_time()
        jobs[index]()
        times[repeat, index] = cpu_time() - start
    return [float(best) for best in times.min(axis=0)]


def apart(z: Complexes, other: Complexes) -> float:
    return float(np.abs((z - 50) / (z + 50) - (other - 50) / (other + 50)).max())


def errors(z: Complexes, truth: Complexes) -> list[str]:
    return [f"{apart(z, truth):.4f}", f"{100 * np.abs((1 / z).real / (1 / truth).real - 1).max():.2f}"]


def peak_megabytes(geometry: Geometry, frequency: Reals) -> float:
    tracemalloc.start()
    labctl(geometry, frequency)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak / 1e6


def finite_planes() -> None:
    square, few = replace(ROD, plane=(0.5, 0.5)), np.linspace(SWEEP[0], SWEEP[-1], 3)
    rows = []
    for cells in (16, 20, 22):
        grid = partial(run_nec2c, square, few, 4, 0.5 / cells)
        ours, theirs = best_times(partial(labctl, square, SWEEP), grid, repeats=3)
        theirs *= len(SWEEP) / len(few)
        _, error = grid_error(square, few, grid_change(square, few, 4, 0.5 / cells))
        rows.append(
            [
                f"{cells} by {cells}",
                f"{error:.4f}",
                f"{theirs:.0f}",
                f"{ours * 1e3:.0f}",
                f"{theirs / ours:.0f}",
            ]
        )
    header = ["nec2c's grid", "apart in Γ", "nec2c (s)", "labctl (ms)", "speed"]
    print_table(
        header, rows, f"\nThe same sweep on a 0.5 m square; nec2c's time is scaled from {len(few)} points"
    )

    rows = []
    others = [replace(ROD, plane=plane) for plane in (0.15, 1.2, (0.15, 0.15), (1.2, 1.2), (0.15, 1.2))]
    for geometry in (square, *others, *(replace(pair, plane=(0.3, 0.45)) for pair in PAIRS)):
        (ours,) = best_times(partial(labctl, geometry, SWEEP), repeats=1)
        moved = apart(labctl(geometry, SWEEP), predict(geometry, SWEEP, end="tube", refinement=2).impedance)
        size = plane_text(geometry.plane or 0)
        rows.append(
            [
                geometry.kind,
                size,
                f"{ours * 1e3:.0f}",
                f"{peak_megabytes(geometry, SWEEP):.0f}",
                f"{moved:.4f}",
            ]
        )
    header = ["antenna", "plane", "time (ms)", "peak allocated (MB)", "Γ moves when refined"]
    print_table(header, rows, "\nThe same sweep on other planes")


def wire_grids() -> None:
    """Set two rods beside nec2c's grids, and store its values for the tests."""
    frequency, rows = np.linspace(750e6, 1100e6, 3), []
    stored = ["kind,spacing_mm,plane,cell_mm,frequency_mhz,change_g_ms,change_b_ms"]
    for pair in PAIRS:
        for spacing, plane, cell in GRIDS:
            geometry, size = replace(pair, spacing=spacing, plane=plane), plane_text(plane)
            change = grid_change(geometry, frequency, 5, cell)
            case = [pair.kind, f"{spacing * 1e3:g}", size, f"{cell * 1e3:g}"]
            rows.append([*case, *(f"{each:.3f}" for each in grid_error(geometry, frequency, change))])
            stored += [
                ",".join([*case, f"{f / 1e6:g}", f"{y.real:.4f}", f"{y.imag:.4f}"])
                for f, y in zip(frequency, change * 1e3, strict=True)
            ]
    header = ["antenna", "spacing (mm)", "plane", "cell (mm)", "the plate moves Γ by", "apart in Γ"]
    print_table(header, rows, "Two rods beside nec2c's wire grids, at 750, 925 and 1100 MHz")
    REFERENCE.with_name("wire_grids.csv").write_text("\n".join([*stored, ""]), encoding="ascii")


def convergence(count: int = 30) -> None:
    """How far Γ moves when plate and mesh are refined, for random rods on plates of 0.15 to 1.2 m."""
    random, rows = np.random.default_rng(1), []
    for shape in (ROD, *PAIRS):
        moved = []
        for index in range(count):
            first, second = (0.15 * 8 ** random.random(2)).tolist()
            height = random.uniform(0.04, 0.15)
            geometry = replace(
                shape,
                height=height,
                diameter=random.uniform(0.5e-3, 5e-3),
                plane=(first, second) if index % 3 else first,
            )
            frequency = random.uniform(0.16, 0.32) * SPEED_OF_LIGHT / height
            moved.append(apart(*(predict(geometry, frequency, refinement=each).impedance for each in (1, 2))))
        rows.append([shape.kind, f"{np.median(moved):.5f}", f"{max(moved):.5f}"])
    print_table(["antenna", "median", "worst"], rows, f"Change of Γ on refining, {count} random cases each")


def main() -> None:
    if sys.argv[1:] == ["--convergence"]:
        convergence()
        return
    if shutil.which("nec2c") is None:
        sys.exit("nec2c is not on the PATH; on Debian, apt install nec2c")
    if sys.argv[1:] == ["--grids"]:
        wire_grids()
        return
    rows, memory = [], []
    for geometry, segments, frequency, truth in cases():
        name = f"{geometry.kind}, {geometry.diameter * 1e3:g} mm"
        ours, theirs = best_times(partial(labctl, geometry, SWEEP), partial(nec2c, geometry, SWEEP, segments))
        nec = np.concatenate([nec2c(geometry, one, segments) for one in frequency[:, None]])
        rows += [
            [
                name,
                "labctl",
                f"{ours * 1e3:.1f}",
                f"{theirs / ours:.1f}",
                *errors(labctl(geometry, frequency), truth),
            ],
            [name, f"nec2c, {segments} segments", f"{theirs * 1e3:.1f}", "1.0", *errors(nec, truth)],
        ]
        memory.append([name, f"{peak_megabytes(geometry, np.linspace(75e6, 2800e6, 2001)):.0f}"])
    header = ["antenna", "solver", "time (ms)", "speed", "worst error in Γ", "in conductance (%)"]
    print_table(header, rows, f"A sweep of {len(SWEEP)} points, set-up included")
    print_table(
        ["antenna", "peak allocated (MB)"], memory, "\nA sweep of 2,001 points, h/λ from 0.02 to 0.75"
    )
    finite_planes()


if __name__ == "__main__":
    main()
