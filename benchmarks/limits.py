"""What ten times the input costs, in CPU time and in memory, under a 2 GB cap. All the input is simulated.

Each case runs in a process of its own, after a tiny one has loaded the libraries. Memory is the growth of that
process's resident size. It needs Linux or macOS.
"""

import cmath
import math
import random
import resource
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import labctl
from labctl.cli.output import print_table

CAP = 2 * 2**30
C = 299_792_458.0
HEADER = "# scale: toward-generator\n# simulated: yes\n"


def band(count: int) -> list[float]:
    return [7e8 + 3.5e8 * index / (count - 1) for index in range(count)]


def seen(name: str, frequency: float) -> complex:
    """Γ at the scale's zero, behind a joint and a lossy cable."""
    z = {"short": 0, "match": 50, "open": 1e9}.get(
        name, 36 * (1 + 5.5j * (frequency / 8.8e8 - 8.8e8 / frequency))
    )
    turned = 0.9 * (z - 50) / (z + 50) * cmath.exp(-4j * math.pi * 1.2 * frequency / C)
    return (turned + 0.02j) / (1 - 0.02j * turned)


def write_sheet(path: Path, names: list[str], count: int) -> Path:
    draw = random.Random(0)

    def wave(name: str, frequency: float) -> str:
        gamma = seen(name, frequency)
        minimum = (cmath.phase(gamma) + 3 * math.pi) * C / frequency / (4 * math.pi) + draw.gauss(0, 2e-4)
        return f"{minimum * 100:.2f},{20 * math.log10((1 + abs(gamma)) / (1 - abs(gamma))):.2f}"

    rows = (
        f"{name},{f / 1e6:.4f},{wave('short', f)},{wave(name, f)}\n"
        for name in names
        for f in band(count // len(names))
    )
    path.write_text(
        HEADER + "antenna,frequency_mhz,short_min_cm,short_vswr_db,load_min_cm,load_vswr_db\n" + "".join(rows)
    )
    return path


def sheet(count: int, folder: Path) -> None:
    options = labctl.ReadOptions(dimensions={"": {"height": 0.08, "diameter": 0.001}})
    reduction = labctl.reduce_dataset(
        labctl.read_path(write_sheet(folder / "a.csv", ["thin"], count), options)
    )
    labctl.results_document(reduction, labctl.compare(reduction))
    assert reduction.resonances[0].q


def calibrated(count: int, folder: Path) -> None:
    options = labctl.ReadOptions(calibration=write_sheet(folder / "s.csv", ["match", "open"], count))
    reduction = labctl.reduce_dataset(
        labctl.read_path(write_sheet(folder / "a.csv", ["thin"], count), options)
    )
    assert all(result.uncalibrated for result in reduction.results)


def scan(count: int, folder: Path) -> None:
    lines, draw = ["antenna,frequency_mhz,position_mm,attenuation_db,detector_db\n"], random.Random(0)
    for name in ("short", "thin"):
        for index in range(count // 2):
            x = 0.8 * index / count
            level = 20 * math.log10(abs(1 + seen(name, 8e8) * cmath.exp(-4j * math.pi * x * 8e8 / C)))
            attenuation = 30 + 5 * round(level / 5)
            lines.append(
                f"{name},800,{x * 1e3:.4f},{attenuation},{level - attenuation + draw.gauss(0, 0.01):.3f}\n"
            )
    (folder / "scan.csv").write_text(HEADER + "".join(lines))
    assert labctl.reduce_dataset(labctl.read_path(folder / "scan.csv")).results[0].impedance


def sweep(count: int, folder: Path) -> None:
    with labctl.SimulatedBench(layout="hand") as bench:
        assert len(labctl.measure_load(bench, folder / "run", band(count)).results) == count


CASES: dict[str, tuple[Callable[[int, Path], None], int]] = {
    "a sheet of one antenna, with theory": (sheet, 500),
    "a sheet, and as many rows of standards": (calibrated, 500),
    "a scan whose attenuation changes": (scan, 4000),
    "a run by hand, in frequencies": (sweep, 60),
}


def cost(case: str, times: int) -> tuple[float, float]:
    """Seconds and megabytes."""
    resource.setrlimit(resource.RLIMIT_AS, (CAP, CAP))
    function, count = CASES[case]
    with tempfile.TemporaryDirectory() as first, tempfile.TemporaryDirectory() as second:
        function(max(count // 25, 12), Path(first))
        before, start = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, time.process_time()
        function(count * times, Path(second))
        grown = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before
        return time.process_time() - start, grown / (2**20 if sys.platform == "darwin" else 2**10)


def main() -> None:
    rows = []
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
        for case, (_, count) in CASES.items():
            (seconds, megabytes), (longer, larger) = pool.map(cost, [case, case], [1, 10])
            sizes = [
                f"{seconds:.2f}",
                f"{longer:.2f}",
                f"{longer / seconds:.1f}",
                f"{megabytes:.0f}",
                f"{larger:.0f}",
            ]
            rows.append([case, f"{count} and {10 * count}", *sizes])
    print_table(["input", "rows", "s", "s, ×10", "ratio", "MB", "MB, ×10"], rows)


if __name__ == "__main__":
    main()
