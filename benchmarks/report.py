"""How long the report takes to write, and how `labctl class` grows with the number of groups.

Run as `python benchmarks/report.py`. Each figure is the processor time of a whole process, the best of several
taken in turn so that both sides of a ratio meet the same load. Where the system does not count a child's
processor time, as on Windows, it is the wall time.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from labctl.cli.output import print_table
from labctl.export.blank import write_blank

DATA = Path(__file__).parent.parent / "data"
SHEET = DATA / "sheets" / "simulated-sheet.csv"
LABCTL = [sys.executable, "-m", "labctl"]


def clock() -> float:
    times = os.times()
    return times.children_user + times.children_system if os.name == "posix" else time.perf_counter()


def best_times(commands: list[list[object]], repeats: int) -> list[float]:
    times: list[list[float]] = [[] for _ in commands]
    for _ in range(repeats):
        for command, own in zip(commands, times, strict=True):
            start = clock()
            subprocess.run(list(map(str, command)), check=True, capture_output=True)
            own.append(clock() - start)
    return [min(own) for own in times]


def class_of(count: int, root: Path) -> Path:
    """Simulated sheets, each with its own readings and its own measure of the rods' height."""
    for seed in range(count):
        height = {"": {"height": 0.0795 + 1e-3 * seed / count}}
        write_blank(root / str(count) / f"group-{seed}.csv", [height], None, "en", seed)
    return root / str(count)


def main() -> None:
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # as labctl sets it, so that the import is timed alike
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed labctl is compiled, as matplotlib is
    with tempfile.TemporaryDirectory() as name:
        root = Path(name)
        imports, sheet, session, word = best_times(
            [
                [sys.executable, "-c", "import matplotlib.figure, matplotlib.backends.backend_svg"],
                [*LABCTL, "report", SHEET, "--out", root / "sheet"],
                [*LABCTL, "report", DATA / "sessions" / "simulated", "--out", root / "session"],
                [*LABCTL, "report", SHEET, "--out", root / "word", "--format", "docx"],
            ],
            repeats=7,
        )
        few, many = best_times(
            [[*LABCTL, "class", class_of(n, root), "--out", root / "class"] for n in (20, 200)], 2
        )
    rows = [
        (
            "HTML report of 12 rows, against importing matplotlib's figure and SVG back end",
            sheet,
            imports,
            "≤ 7",
        ),
        ("The same of a whole session", session, imports, "≤ 7"),
        ("Word report of 12 rows, against the same import", word, imports, ""),
        ("A class of 200 groups, against 20", many, few, "≤ 12"),
    ]
    print_table(
        ["", "time (s)", "against (s)", "ratio", "target"],
        [
            [name, f"{own:.2f}", f"{other:.2f}", f"{own / other:.1f}", target]
            for name, own, other, target in rows
        ],
    )


if __name__ == "__main__":
    main()
