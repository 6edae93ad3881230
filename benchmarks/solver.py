"""The moment method beside nec2c: time and error of a sweep, and the memory of a long one.

Run as `python benchmarks/solver.py`, with Debian's `nec2c` on the PATH. Times are the best of several, taken
in turn so that both programs meet the same load. labctl's include the mesh, the fill and the uncertainty,
and nec2c's the start of its process. Monopoles are open tubes, whose errors are against the reference
values in the tests. Two rods have no such reference, so theirs are against labctl on a mesh three times as
fine. Most of nec2c's error in Γ is its gap feed, which is why the error in conductance is shown too.
"""

import csv
import shutil
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from labctl.cli.output import print_table
from labctl.geometry import Geometry
from labctl.theory.arrays import Complexes, Reals
from labctl.theory.impedance import predict
from labctl.theory.mom.solver import fill_once

REFERENCE = Path(__file__).parent.parent / "tests" / "fixtures" / "reference" / "monopoles.csv"
SWEEP = np.linspace(650e6, 1150e6, 201)
REPEATS = 7


def labctl(geometry: Geometry, frequency: Reals) -> Complexes:
    fill_once.cache_clear()
    return predict(geometry, frequency, end="tube").impedance


def nec2c(geometry: Geometry, frequency: Reals, segments: int) -> Complexes:
    """Evenly spaced frequencies, with the extended kernel, over a perfect plane."""
    h, a, s = geometry.height, geometry.radius, geometry.spacing
    cards = ["CE", f"GW 1 {segments} 0 0 0 0 0 {h} {a}"]
    if s is not None:
        cards.append(f"GW 2 {segments} {s} 0 0 {s} 0 {h} {a}")
        if geometry.kind == "folded":
            cards.append(f"GW 3 {round(segments * s / h)} 0 0 {h} {s} 0 {h} {a}")
    step = np.ptp(frequency) / max(len(frequency) - 1, 1)
    sweep = f"FR 0 {len(frequency)} 0 0 {frequency[0] / 1e6} {step / 1e6}"
    cards += ["GE 1", "GN 1", "EK", "PT -1", "EX 0 1 1 0 1 0", sweep, "XQ", "EN", ""]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "in").write_text("\n".join(cards), encoding="ascii")
        subprocess.run(["nec2c", "-i", "in", "-o", "out"], cwd=folder, check=True)
        blocks = Path(folder, "out").read_text(encoding="ascii").split("ANTENNA INPUT PARAMETERS")[1:]
    return np.array([complex(*map(float, block.split("\n", 4)[3].split()[6:8])) for block in blocks])


def cases() -> list[tuple[Geometry, int, Reals, Complexes]]:
    """Each antenna, nec2c's segments per rod, and the frequencies and impedances that errors are against."""
    with REFERENCE.open(encoding="utf-8") as file:
        rows = np.array(list(csv.reader(file))[1:], dtype=float)
    found = []
    for own in np.split(rows, 3):
        height, diameter, outer = own[0, :3] / 1e3
        monopole = Geometry("monopole", height, diameter, feed_outer=outer)
        found.append((monopole, 40, own[:, 3] * 1e6, own[:, 4] + 1j * own[:, 5]))
    for pair in (Geometry("parasitic", 0.08, 3.04e-3, 0.015), Geometry("folded", 0.08, 3.04e-3, 0.015)):
        quarter_wave = np.array([936.85e6])
        found.append(
            (pair, 20, quarter_wave, predict(pair, quarter_wave, end="tube", refinement=3).impedance)
        )
    return found


def best_times(*jobs: Callable[[], object]) -> list[float]:
    times = np.empty((REPEATS, len(jobs)))
    for repeat, index in np.ndindex(times.shape):
        start = time.perf_counter()
        jobs[index]()
        times[repeat, index] = time.perf_counter() - start
    return [float(best) for best in times.min(axis=0)]


def errors(z: Complexes, truth: Complexes) -> list[str]:
    reflection = np.abs((z - 50) / (z + 50) - (truth - 50) / (truth + 50)).max()
    return [f"{reflection:.4f}", f"{100 * np.abs((1 / z).real / (1 / truth).real - 1).max():.2f}"]


def peak_megabytes(geometry: Geometry) -> float:
    tracemalloc.start()
    labctl(geometry, np.linspace(75e6, 2800e6, 2001))
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak / 1e6


def main() -> None:
    if shutil.which("nec2c") is None:
        sys.exit("nec2c is not on the PATH; on Debian, apt install nec2c")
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
        memory.append([name, f"{peak_megabytes(geometry):.0f}"])
    header = ["antenna", "solver", "time (ms)", "speed", "worst error in Γ", "in conductance (%)"]
    print_table(header, rows, f"A sweep of {len(SWEEP)} points, set-up included")
    print_table(
        ["antenna", "peak allocated (MB)"], memory, "\nA sweep of 2,001 points, h/λ from 0.02 to 0.75"
    )


if __name__ == "__main__":
    main()
