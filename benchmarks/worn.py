"""Errors, coverage, false causes and slips on simulated worn benches, from the tables that a person would type."""

import argparse
import random
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

import labctl
from labctl.cli.output import print_table
from labctl.dataset import Dataset, Noted, Point
from labctl.reduction.calibration.readings import calibration_of
from labctl.simulation.sheets import simulated_sheet
from labctl.units import SPEED_OF_LIGHT

THICK = labctl.Geometry("monopole", 0.080, 3.04e-3)
GEOMETRIES = {
    "thin": replace(THICK, diameter=1e-3),
    "thick": THICK,
    "parasitic": replace(THICK, kind="parasitic", spacing=0.015),
    "folded": replace(THICK, kind="folded", spacing=0.015),
}
PLAN = [
    *(("thin", f * 1e6) for f in (741.7, 812.5, 883.2, 953.9, 1024.6)),
    *(("thick", f * 1e6) for f in (682.6, 772.7, 862.9, 953.1, 1043.2)),
    ("parasitic", 936.9e6),
    ("folded", 936.9e6),
]
EXACT = {"hand_frequency_ppm": 0.0, "drift_ppm": 0.0}
CASES = {
    "good parts, exact frequency": (0.1, EXACT, ()),
    "good parts, 0.1 % dial": (0.1, {"hand_frequency_ppm": 1000.0}, ()),
    "worn, exact frequency": (1.0, EXACT, ()),
    "worn, 0.1 % dial": (1.0, {}, ()),
    "twice as worn, exact frequency": (2.0, EXACT, ()),
    "worn, match": (1.0, EXACT, ("match",)),
    "worn, match and open": (1.0, EXACT, ("match", "open")),
    "worn, match and short+80mm": (1.0, EXACT, ("match", "short+80mm")),
    "worn, 0.1 % dial, match and open": (1.0, {}, ("match", "open")),
}


def bench_of(seed: int, wear: float, errors: dict[str, float]) -> labctl.SimulatedBench:
    """The antennas are exactly the theory's, so that any cause found is false."""
    scale = "toward-load" if seed % 2 else "toward-generator"
    setup = {"plane_offset": 0.0, "base_capacitance": 0.0, "scale": scale}
    return labctl.SimulatedBench(seed=seed, layout="hand", wear=wear, errors=errors, setup=setup)


def accuracy(case: str, benches: int) -> list[str]:
    wear, errors, standards = CASES[case]
    misses, axes, held, counts = [], [], [], Counter()
    for seed in range(benches):
        bench = bench_of(seed, wear, errors)
        sheet = simulated_sheet(bench, PLAN, GEOMETRIES)
        if standards:
            stated = {"frequency_ppm": 0.0} if errors else {}
            rows = [(name, f * 1e6) for name in standards for f in range(660, 1081, 20)]
            measured = labctl.reduce_dataset(replace(simulated_sheet(bench, rows, {}), tolerances=stated))
            sheet = replace(sheet, standards=calibration_of(measured)[0], tolerances=stated)
        reduction = labctl.reduce_dataset(sheet)
        for result, truth in zip(reduction.results, bench.true_reflections(reduction), strict=True):
            misses.append(abs(result.reflection - truth))
            held.append(bool(result.uncertainty and result.uncertainty.holds(truth)))
            axes += [result.uncertainty.ellipse()[0]] if result.uncertainty else []
        fit = labctl.compare(reduction).fit
        counts["false"] += any(fit[name].verdict != "absent" for name in ("offset", "height"))
        counts["warned"] += bool(reduction.warnings)
    rms = [f"{np.sqrt(np.mean(np.square(each))):.4f}" for each in (misses, axes)]
    return [case, *rms, f"{100 * np.mean(held):.1f} %", str(counts["false"]), str(counts["warned"])]


def slipped(point: Point, draw: random.Random) -> Iterator[tuple[str, Point]]:
    """The point with one slip of each kind."""
    load, short = point.load, point.short
    db = 20 * np.log10(load.vswr)
    misread = draw.choice([-0.05, -0.02, -0.01, 0.01, 0.02, 0.05])
    digits, at = list(f"{round(load.minimum * 1e4):04d}"), draw.randrange(3)
    digits[at : at + 2] = digits[at + 1], digits[at]
    ratio_for_db = draw.choice([10 ** (load.vswr / 20), max(db, 1.0)])
    yield "position misread", replace(point, load=replace(load, minimum=load.minimum + misread))
    yield "digits swapped", replace(point, load=replace(load, minimum=int("".join(digits)) / 1e4))
    quarter = SPEED_OF_LIGHT / point.frequency / 4
    yield "maximum for minimum", replace(point, load=replace(load, minimum=load.minimum + quarter))
    yield "ratio for dB", replace(point, load=replace(load, vswr=ratio_for_db))
    yield "short left on", replace(point, load=Noted(short.minimum + draw.gauss(0, 3e-4), short.vswr * 0.99))
    yield "short misread", replace(point, short=replace(short, minimum=short.minimum + misread))


def slips(sheets: Sequence[Dataset], title: str) -> None:
    table: dict[str, list[str]] = {}
    for dimensions in (True, False):
        draw, tried, pinned = random.Random(0), Counter(), Counter()
        for sheet in sheets:
            sheet = sheet if dimensions else replace(sheet, geometries={})
            clean = labctl.reduce_dataset(sheet).results
            tried["clean sheets flagged"] += 1
            pinned["clean sheets flagged"] += any(each.slip for each in clean)
            for index, point in enumerate(sheet.points):
                for kind, wrong in slipped(point, draw):
                    points = (*sheet.points[:index], wrong, *sheet.points[index + 1 :])
                    results = labctl.reduce_dataset(replace(sheet, points=points)).results
                    if abs((results[index].reflection or 9) - clean[index].reflection) > 0.2:
                        alone = [n for n, each in enumerate(results) if each.slip] == [index]
                        tried.update([kind, "all slips"])
                        pinned.update([kind, "all slips"] * alone)
        for kind in sorted(tried):
            table.setdefault(kind, []).append(f"{pinned[kind]} of {tried[kind]}")
    print_table(
        ["pinned on its row alone", "with dimensions", "without"], ([k, *v] for k, v in table.items()), title
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--benches", type=int, default=200, help="for each line; a tenth as many for the slips"
    )
    parser.add_argument("--sheets", nargs="*", default=[], help="plant the slips in these sheets too")
    arguments = parser.parse_args()
    header = ["bench", "rms error", "major semi-axis", "held", "false causes", "with a warning"]
    print_table(
        header, map(partial(accuracy, benches=arguments.benches), CASES), f"{arguments.benches} benches each"
    )
    for title, errors in (("exact frequency", EXACT), ("0.1 % dial", {})):
        benches = (bench_of(seed, 1.0, errors) for seed in range(arguments.benches // 10))
        slips([simulated_sheet(bench, PLAN, GEOMETRIES) for bench in benches], f"\nSlips, worn, {title}")
    if arguments.sheets:
        slips(
            [replace(labctl.read_path(path), geometries=GEOMETRIES) for path in arguments.sheets],
            "\nSlips, sheets",
        )


if __name__ == "__main__":
    main()
