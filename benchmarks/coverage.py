"""How often the 95 % region holds the simulated truth, on worn benches and on an ideal line."""

import argparse
import cmath
import math
import random
import tempfile
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace

import numpy as np
from worn import EXACT, GEOMETRIES, PLAN, bench_of

import labctl
from labctl.cli.output import print_table
from labctl.reduction import formulas
from labctl.reduction.calibration.readings import calibration_of
from labctl.simulation.sheets import simulated_sheet

POINTS_A_RUN = 2
IDEAL = {"remote": {"residual_vswr": 1.005}, "hand": {"residual_vswr": 1.005, "frequency_ppm": 100.0}}
"""What the simulator's ideal line really has. Two shorts cannot show it, so it is stated."""
WORN = {
    "Good parts": (0.1, EXACT, {}),
    "Good parts, 0.1 % dial": (0.1, {"hand_frequency_ppm": 1000.0}, {}),
    "Worn": (
        1.0,
        EXACT,
        {
            "match": ["match"],
            "match and open": ["match", "open"],
            "match and offset short": ["match", "short+80mm"],
        },
    ),
    "Worn, 0.1 % dial": (1.0, {}, {}),
    "Twice as worn": (2.0, EXACT, {}),
}
"""Wear, the simulator's errors, and the sets of standards to calibrate by."""


def one_bench(seed: int) -> dict[str, tuple[list[float], list[float], list[bool], bool, bool]]:
    """For each kind of bench: the errors, the major semi-axes, which regions hold, a false cause, a false slip."""
    found = {}
    for case, (wear, errors, calibrations) in WORN.items():
        bench, stated = bench_of(seed, wear, errors), {"frequency_ppm": 0.0}
        sheets = {case: simulated_sheet(bench, PLAN, GEOMETRIES)}
        names = dict.fromkeys(name for each in calibrations.values() for name in each)
        measured = simulated_sheet(
            bench, [(name, f * 1e6) for name in names for f in range(660, 1081, 20)], {}
        )
        for title, used in calibrations.items():
            own = replace(
                measured, points=tuple(p for p in measured.points if p.antenna in used), tolerances=stated
            )
            standards = calibration_of(labctl.reduce_dataset(own))[0]
            sheets[f"{case}, calibrated by {title}"] = replace(
                sheets[case], standards=standards, tolerances=stated
            )
        for title, sheet in sheets.items():
            reduction = labctl.reduce_dataset(sheet)
            pairs = list(zip(reduction.results, bench.true_reflections(reduction), strict=True))
            fit = labctl.compare(reduction).fit
            found[title] = (
                [abs(result.reflection - truth) for result, truth in pairs],
                [result.uncertainty.ellipse()[0] for result, _ in pairs if result.uncertainty],
                [bool(result.uncertainty and result.uncertainty.holds(truth)) for result, truth in pairs],
                any(fit[name].verdict != "absent" for name in ("offset", "height")),
                any(result.slip for result, _ in pairs),
            )
    return found


def worn_table(benches: list[dict]) -> None:
    rows = []
    for title in benches[0]:
        errors, axes, held, causes, slips = zip(*(bench[title] for bench in benches), strict=True)
        rms = [f"{np.sqrt(np.mean(np.concatenate(each) ** 2)):.4f}" for each in (errors, axes)]
        rows.append([title, *rms, f"{100 * np.mean(held):.1f} %", str(sum(causes)), str(sum(slips))])
    header = ["bench", "rms error", "rms major semi-axis", "held", "false causes", "false slips"]
    print_table(header, rows, f"{len(benches)} benches of each kind, 12 points each")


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
        results = labctl.measure_load(
            bench, out, list(loads), method=method, uncertainties=IDEAL[layout]
        ).results
    return [
        bool(each.uncertainty and each.uncertainty.holds(loads[each.point.frequency])) for each in results
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--runs", type=int, default=150, help=f"on the ideal line, of {POINTS_A_RUN} points each"
    )
    parser.add_argument("--benches", type=int, default=200, help="worn ones, of each kind")
    arguments = parser.parse_args()
    runs = arguments.runs
    table = []
    with ProcessPoolExecutor() as pool:
        worn_table(list(pool.map(one_bench, range(arguments.benches))))
        for layout in ("remote", "hand"):
            for method in ("attenuator", "double-minimum", "fit"):
                outcomes = pool.map(one_run, [method] * runs, [layout] * runs, range(runs), chunksize=10)
                held = [each for run in outcomes for each in run]
                table.append([method, layout, str(len(held)), f"{100 * sum(held) / len(held):.1f} %"])
    print_table(["method", "bench", "points", "held"], table, "\nThe ideal line")


if __name__ == "__main__":
    main()
