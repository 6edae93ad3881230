"""How near the results lie to the simulated truth, and how often their 95 % regions hold it."""

import argparse
import cmath
import math
import random
import tempfile
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np
from benches import Case, drawn
from held_out import held_out

import labctl
from labctl.cli.output import print_table
from labctl.dataset import Dataset
from labctl.reduction import formulas
from labctl.reduction.calibration.readings import calibration_of
from labctl.reduction.standards import USUAL_BAND, calibration_plan, turning_at

POINTS_A_RUN = 2
FIRST_SEED = 100
"""The held-out benches of lower seeds showed one limit to be too strict, so they are held out no longer."""
_BARE = {"residual_vswr": 1.005, "flex_mm": 0.0, "room_reflection": 0.0, "meter_exponent": 0.0}
IDEAL = {"remote": _BARE, "hand": _BARE | {"frequency_ppm": 100.0}}
"""What the simulator's ideal line really has. Two shorts cannot show it, so it is stated."""
KINDS = {
    "Held out": held_out,
    "Held out, dial": partial(held_out, dial=True),
    "Simulator": drawn,
    "Simulator, dial": partial(drawn, dial=True),
    "Simulator, good parts": partial(drawn, wear=0.1),
    "Simulator, twice as worn": partial(drawn, wear=2.0),
}


def variants(case: Case, seed: int) -> dict[str, tuple[Dataset, list[complex]]]:
    """The sheet with more that is true stated, and the truth that goes with each."""
    draw, sheet = random.Random(seed), case.sheet

    def calibrated(vswr: float, frequencies: list[float], rated: float | None) -> Dataset:
        standards = calibration_of(labctl.reduce_dataset(case.match(vswr, frequencies)))[0]
        return replace(sheet, standards=standards, match_vswr=rated)

    good, cheap, plan = draw.uniform(1.005, 1.02), draw.uniform(1.04, 1.15), calibration_plan(*USUAL_BAND)
    at_base = [
        truth * cmath.exp(1j * turning_at(point.frequency) * case.offset)
        for truth, point in zip(case.truths, sheet.points, strict=True)
    ]
    return {
        "frequency stated exact": (replace(sheet, tolerances={"frequency_ppm": 0.0}), case.truths),
        "offset given to 1 mm": (replace(sheet, offset=round(case.offset, 3)), at_base),
        "cheap match": (calibrated(cheap, plan, None), case.truths),
        "good match": (calibrated(good, plan, 1.02), case.truths),
        "good match, 22 frequencies": (
            calibrated(good, np.linspace(*USUAL_BAND, 22).tolist(), 1.02),
            case.truths,
        ),
        "good match, 4 frequencies": (
            calibrated(good, np.linspace(*USUAL_BAND, 4).tolist(), 1.02),
            case.truths,
        ),
    }


def judged(sheet: Dataset, truths: list[complex]) -> list[list[float]]:
    """For each point, of its own result and of its best: the error, the major semi-axis, and whether it is held."""
    return [
        [
            number
            for each in (result, result.best)
            for known in [each.uncertainty]
            for number in (
                abs(each.reflection - truth),
                known.ellipse()[0] if known else math.nan,
                bool(known and known.holds(truth)),
            )
        ]
        for result, truth in zip(labctl.reduce_dataset(sheet, theory=False).results, truths, strict=True)
    ]


def verdicts(case: Case) -> list[float]:
    """A false slip without the plate; with it, the share explained, a false height, and swapped rods let through."""
    on_plate = {name: replace(each, plane=case.plate) for name, each in case.sheet.geometries.items()}
    swapped = on_plate | {"thin": on_plate["thick"], "thick": on_plate["thin"]}
    right, wrong = (
        labctl.compare(labctl.reduce_dataset(replace(case.sheet, geometries=each)))
        for each in (on_plate, swapped)
    )
    return [
        any(each.slip for each in labctl.reduce_dataset(case.sheet).results),
        np.mean([bool(each.explained) for each in right.entries]),
        right.fit["height"].verdict == "found",
        right.fit["height"].verdict == "possible",
        wrong.fit.adequate,
    ]


def one_bench(kind: str, seed: int) -> tuple[dict[str, list[list[float]]], list[float]]:
    case = KINDS[kind](seed)
    found = {kind: judged(case.sheet, case.truths)}
    if "," not in kind:
        found |= {f"{kind}: {name}": judged(*each) for name, each in variants(case, seed).items()}
    return found, verdicts(case)


def worn_tables(pool: ProcessPoolExecutor, kinds: list[str], count: int) -> None:
    errors, causes = [], []
    for kind in kinds:
        benches, said = zip(
            *pool.map(one_bench, [kind] * count, range(FIRST_SEED, FIRST_SEED + count)), strict=True
        )
        for title in benches[0]:
            numbers = np.concatenate([bench[title] for bench in benches])
            rms, held = np.sqrt(np.nanmean(numbers**2, axis=0)), 100 * numbers.mean(axis=0)
            errors.append([title, *(f"{held[n]:.1f} %" if n % 3 == 2 else f"{rms[n]:.3f}" for n in range(6))])
        slips, explained, *others = np.sum(said, axis=0)
        causes.append(
            [kind, f"{slips:.0f}", f"{100 * explained / count:.1f} %", *(f"{n:.0f}" for n in others)]
        )
    header = ["bench", "row: error", "region", "held", "best: error", "region", "held"]
    print_table(
        header, errors, f"{count} benches of each kind, 12 points each; rms error and rms major semi-axis"
    )
    header = ["bench", "false slips", "explained", "height found", "height possible", "swapped rods fit"]
    print_table(header, causes, "\nSlips without the plate's size, and causes with it")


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
    parser.add_argument("--benches", type=int, default=50, help="worn ones, of each kind")
    parser.add_argument(
        "--simulator", action="store_true", help="also the kinds that set the constants; slow"
    )
    arguments = parser.parse_args()
    runs = arguments.runs
    table = []
    with ProcessPoolExecutor() as pool:
        worn_tables(
            pool, [kind for kind in KINDS if arguments.simulator or "Held" in kind], arguments.benches
        )
        for layout in ("remote", "hand") if runs else ():
            for method in ("attenuator", "double-minimum", "fit"):
                outcomes = pool.map(one_run, [method] * runs, [layout] * runs, range(runs), chunksize=10)
                held = [each for run in outcomes for each in run]
                table.append([method, layout, str(len(held)), f"{100 * sum(held) / len(held):.1f} %"])
    print_table(["method", "bench", "points", "held"], table, "\nThe ideal line")


if __name__ == "__main__":
    main()
