"""The whole experiment with an oscilloscope as the meter, against the HP 415E on the same simulated benches.

Each oscilloscope has 8 bits, 1 mV of hum against a full scale of 10 mV, and ranges whose gains differ by 1 %.
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np

import labctl


def errors(model: str, seed: int) -> list[float]:
    """How far each of the experiment's points lies from the truth, in Γ."""
    with (
        labctl.SimulatedBench(seed=seed, models={"meter": model}) as bench,
        tempfile.TemporaryDirectory() as folder,
    ):
        reduction = labctl.run_experiment(bench, Path(folder) / "run")
        pairs = zip(reduction.results, bench.true_reflections(reduction), strict=True)
        return [abs(result.reflection - truth) for result, truth in pairs]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=6, help="how many benches")
    seeds = range(101, 101 + parser.parse_args().seeds)
    for model in ("hp415e", "ds1000z", "dho800"):
        found = np.array([errors(model, seed) for seed in seeds])
        rms, each = np.sqrt(np.mean(found**2)), np.sqrt(np.mean(found**2, axis=1))
        if model == "hp415e":
            usual, each_usual = rms, each
        print(
            f"{model:8} rms {rms:.5f}, worst {found.max():.5f}; {rms / usual:.2f} times the HP 415E's rms, "
            f"and at most {max(each / each_usual):.2f} times on one bench",
            flush=True,
        )


if __name__ == "__main__":
    main()
