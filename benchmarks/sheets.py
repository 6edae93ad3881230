"""How long `labctl reduce` takes to start, and how it grows with the number of sheets and of rows.

Run as `python benchmarks/sheets.py`. Each figure is the wall time of a whole process, the best of several
taken in turn so that both sides of a ratio meet the same load. Reading alone is in CPU time.
Python's compiled files are kept, as in an installed copy.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from labctl.cli.output import print_table
from labctl.inputs.reader import read_data

SHEET = Path(__file__).parent.parent / "data" / "sheets" / "simulated-sheet.csv"
LABCTL = [sys.executable, "-m", "labctl"]


def best_times(commands: list[list[str]], repeats: int) -> list[float]:
    times: list[list[float]] = [[] for _ in commands]
    with tempfile.TemporaryDirectory() as compiled:
        environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": compiled}
        for _ in range(1 + repeats):
            for command, own in zip(commands, times, strict=True):
                start = time.perf_counter()
                subprocess.run(command, check=True, capture_output=True, env=environment)
                own.append(time.perf_counter() - start)
    return [min(own) for own in times]


def reduce_command(path: Path) -> list[str]:
    return [*LABCTL, "reduce", str(path), "--no-theory"]


def class_of(count: int, root: Path) -> Path:
    for group in range(count):
        folder = root / str(count) / f"group-{group}"
        folder.mkdir(parents=True)
        shutil.copy(SHEET, folder)
    return root / str(count)


def reading_time(rows: int, per_table: int) -> float:
    """The least CPU time to read so many unlabelled rows, in tables that each have their own title and header."""
    header, *body = (
        line.split(",", 5)[5] for line in SHEET.read_text(encoding="utf-8").splitlines() if line[0] != "#"
    )
    lines = []
    for index in range(rows):
        lines += ["", f"Table {index}", header] if index % per_table == 0 else []
        lines.append(body[index % len(body)])
    times = []
    for _ in range(3):
        start = time.process_time()
        read_data("\n".join(lines).encode(), "sheet")
        times.append(time.process_time() - start)
    return min(times)


def main() -> None:
    importing = [sys.executable, "-c", "import numpy"]
    imports, one, usage = best_times([importing, reduce_command(SHEET), [*LABCTL, "--help"]], repeats=11)
    with tempfile.TemporaryDirectory() as root:
        few, many = best_times(
            [reduce_command(class_of(count, Path(root))) for count in (200, 2000)], repeats=1
        )
    print_table(
        ["", "time (s)", "against (s)", "ratio", "target"],
        [
            [name, f"{seconds:.3f}", f"{against:.3f}", f"{seconds / against:.2f}", f"≤ {target}"]
            for name, seconds, against, target in (
                ("12 rows, against importing numpy", one, imports, 4),
                ("labctl --help, against 0.3 s", usage, 0.3, 1),
                ("2,000 sheets, against 200", many, few, 12),
                ("reading 5,000 rows, against 500", reading_time(5000, 5000), reading_time(500, 500), 12),
                ("reading 1,000 tables, against 100", reading_time(5000, 5), reading_time(500, 5), 12),
            )
        ],
    )


if __name__ == "__main__":
    main()
