"""A warm `reduce_dataset` of 12 points, beside release 1.1.0's.

The old release is taken from this repository's history, so run it in a clone.
"""

import io
import os
import statistics
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

ROOT = Path(__file__).parent.parent
RELEASE = "f4e2c58"
ROUNDS = 50
SHEETS = ("sheets/simulated-sheet.csv", "worn/simulated-antennas.csv")
"""An ideal line with the antennas' dimensions, and a worn one without. Other sheets may be named instead."""
TIMED = """
import sys, time, labctl
sheet = labctl.read_path(sys.argv[1])
labctl.reduce_dataset(sheet)
for line in sys.stdin:
    start = time.process_time()
    for _ in range(3):
        labctl.reduce_dataset(sheet)
    print((time.process_time() - start) / 3, flush=True)
"""


def timer(source: Path, sheet: Path) -> subprocess.Popen:
    """A process of the program in `source` that times three reductions for each line that it is sent."""
    environment = os.environ | {"PYTHONPATH": str(source), "OPENBLAS_NUM_THREADS": "1"}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    return subprocess.Popen(
        [sys.executable, "-c", TIMED, sheet], cwd=source, env=environment, text=True, **pipes
    )


def timed(process: subprocess.Popen) -> float:
    print(file=process.stdin, flush=True)
    return float(process.stdout.readline())


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.run(
            ["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=True
        ).stdout
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
        for sheet in [Path(each).resolve() for each in sys.argv[1:]] or [
            ROOT / "data" / each for each in SHEETS
        ]:
            with timer(Path(folder), sheet) as old, timer(ROOT, sheet) as new:
                rounds = [(timed(old), timed(new)) for _ in range(ROUNDS)]
            before, now = (1e3 * statistics.median(each) for each in zip(*rounds, strict=True))
            ratio = statistics.median(first / second for first, second in rounds)
            print(f"{sheet.name}: {before:.1f} ms in 1.1.0, {now:.1f} ms now, {ratio:.2f} times as fast")


if __name__ == "__main__":
    main()
