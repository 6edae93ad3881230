"""Kill a simulated run at a random moment, resume it, and see that nothing was lost and every point is right."""

import argparse
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import labctl

LIMIT = 0.02
BYTES_OF_A_RUN = 25_000


def kill_and_resume(seed: int, folder: Path) -> tuple[int, bool, float]:
    """The lines logged at the kill, whether they all survived, and the worst error of the 12 points in Γ."""
    draw, log = random.Random(seed), folder / "readings.csv"
    command = [
        sys.executable,
        "-m",
        "labctl",
        "run",
        "--sim",
        "--seed",
        str(seed),
        "--out",
        str(folder),
        "--no-report",
    ]
    size = draw.randrange(BYTES_OF_A_RUN)
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        while process.poll() is None and not (log.exists() and log.stat().st_size >= size):
            time.sleep(0.001)
        time.sleep(draw.random() * 0.005)
        if process.poll() is not None:
            raise SystemExit(
                f"seed {seed}: the run ended with {process.returncode} before it could be killed"
            )
        process.kill()
    logged = log.read_bytes().rpartition(b"\n")[0]
    reduction = labctl.resume_session(folder)
    error = (
        labctl.SimulatedBench(seed=seed).worst_error(reduction)
        if len(reduction.results) == 12
        else float("inf")
    )
    return logged.count(b"\n"), log.read_bytes().startswith(logged), error


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=50)
    outcomes = []
    for seed in range(parser.parse_args().kills):
        with tempfile.TemporaryDirectory() as folder:
            outcomes.append(kill_and_resume(seed, Path(folder)))
    lines, kept, errors = zip(*outcomes, strict=True)
    right = sum(error < LIMIT for error in errors)
    print(f"{len(lines)} kills, after {min(lines)} to {max(lines)} logged rows")
    print(
        f"{sum(kept)} kept every row; {right} had all 12 points within {LIMIT} (worst error {max(errors):.4f})"
    )
    sys.exit(0 if all(kept) and right == len(lines) else 1)


if __name__ == "__main__":
    main()
