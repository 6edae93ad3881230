"""How often the 95 % region holds the simulated truth, with the bench's systematic errors drawn afresh each run."""

import argparse
import cmath
import math
import random
import tempfile
from concurrent.futures import ProcessPoolExecutor

import labctl
from labctl.cli.output import print_table
from labctl.reduction import formulas

POINTS_A_RUN = 2


def one_run(method: str, layout: str, seed: int) -> list[bool]:
    """Loads of VSWR 1.05 to 30, evenly on a logarithmic scale, at any phase and at 650 to 1100 MHz."""
    draw = random.Random(seed)
    loads = {
        megahertz * 1e6: cmath.rect(
            formulas.rho_from_vswr(1.05 * (30 / 1.05) ** draw.random()), draw.uniform(-math.pi, math.pi)
        )
        for megahertz in draw.sample(range(650, 1100, 5), POINTS_A_RUN)
    }

    def load(frequency: float) -> complex:
        return formulas.impedance_from_reflection(loads[min(loads, key=lambda f: abs(f - frequency))], 50)

    setup = {"scale": draw.choice(["toward-load", "toward-generator"])}
    with (
        labctl.SimulatedBench(load=load, seed=seed, layout=layout, setup=setup) as bench,
        tempfile.TemporaryDirectory() as out,
    ):
        results = labctl.measure_load(bench, out, list(loads), method=method).results
    return [
        bool(each.uncertainty and each.uncertainty.holds(loads[each.point.frequency])) for each in results
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=500, help=f"of {POINTS_A_RUN} points each")
    runs = parser.parse_args().runs
    table = []
    with ProcessPoolExecutor() as pool:
        for layout in ("remote", "hand"):
            for method in ("attenuator", "double-minimum", "fit"):
                outcomes = pool.map(one_run, [method] * runs, [layout] * runs, range(runs), chunksize=10)
                held = [each for run in outcomes for each in run]
                table.append([method, layout, str(len(held)), f"{100 * sum(held) / len(held):.1f} %"])
    print_table(["method", "bench", "points", "held"], table)


if __name__ == "__main__":
    main()
