"""How many planted slips are pinned on their row, and how many clean sheets are flagged. All is simulated."""

import argparse
import random
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np
from benches import EXACT, GEOMETRIES, PLAN, bench_of
from held_out import held_out

import labctl
from labctl.cli.output import print_table
from labctl.dataset import Dataset, Noted, Point
from labctl.simulation.sheets import simulated_sheet
from labctl.units import SPEED_OF_LIGHT

SHEETS = Path(__file__).parent.parent / "tests" / "fixtures" / "worn"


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
                    reduction = labctl.reduce_dataset(replace(sheet, points=points))
                    results = reduction.results
                    if abs((results[index].reflection or 9) - clean[index].reflection) > 0.2:
                        alone = [n for n, each in enumerate(results) if each.slip] == [index]
                        tried.update([kind, "all slips"])
                        pinned.update([kind, "all slips"] * alone)
                        if alone and index < 10:
                            tried["f0 kept, once pinned"] += 1
                            pinned["f0 kept, once pinned"] += bool(reduction.resonances[index // 5].f0)
        for kind in sorted(tried):
            table.setdefault(kind, []).append(f"{pinned[kind]} of {tried[kind]}")
    print_table(
        ["pinned on its row alone", "with dimensions", "without"], ([k, *v] for k, v in table.items()), title
    )


def units(seeds: range) -> None:
    """Whole columns in the wrong unit. The check's limits were set on the benches of seeds under 50."""
    taken_as = {
        "as they should be": lambda vswr: vswr,
        "dB taken as ratios": lambda vswr: 20 * np.log10(vswr),
        "ratios taken as dB": lambda vswr: 10 ** (vswr / 20),
    }
    rows = []
    for title, wear, errors in (("good", 0.1, EXACT), ("worn", 1.0, EXACT), ("worn, dial", 1.0, {})):
        sheets = [simulated_sheet(bench_of(100 + seed, wear, errors), PLAN, GEOMETRIES) for seed in seeds]
        for name, taken in taken_as.items():
            counts = [0, 0]
            for sheet, (place, geometries) in product(sheets, enumerate((GEOMETRIES, {}))):
                points = tuple(
                    replace(each, load=replace(each.load, vswr=taken(each.load.vswr)))
                    for each in sheet.points
                )
                said = labctl.reduce_dataset(replace(sheet, points=points, geometries=geometries)).warnings
                counts[place] += any("the VSWRs were taken" in str(each) for each in said)
            rows.append([f"{title}: {name}", *(f"{count} of {len(sheets)}" for count in counts)])
    print_table(["sheets warned of", "with dimensions", "without"], rows, "\nThe loads' VSWRs, all of them")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--benches", type=int, default=10, help="of the simulator's, for each kind of generator"
    )
    seeds = range(parser.parse_args().benches)
    stored = (labctl.read_path(path) for path in sorted(SHEETS.glob("bench-?.csv")))
    slips([replace(sheet, geometries=GEOMETRIES) for sheet in stored], "The tests' four worn sheets")
    for title, errors in (("exact frequency", EXACT), ("0.1 % dial", {})):
        sheets = [simulated_sheet(bench_of(seed, 1.0, errors), PLAN, GEOMETRIES) for seed in seeds]
        slips(sheets, f"\nThe simulator's worn bench, {title}")
    slips(
        [held_out(seed).sheet for seed in seeds], "\nThe held-out benches, on plates whose size is not given"
    )
    units(range(5 * len(seeds)))


if __name__ == "__main__":
    main()
