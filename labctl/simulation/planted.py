"""What a simulated bench planted in a session, beside what the reduction found."""

import math
from collections.abc import Sequence
from pathlib import Path
from statistics import fmean

from labctl.comparison import compare
from labctl.inputs.reader import read_path
from labctl.language import Language, Message
from labctl.reduction.reduce import reduce_dataset
from labctl.reduction.results import Result
from labctl.rounding import UNKNOWN, fixed, with_uncertainty
from labctl.session.setup import read_setup
from labctl.simulation.bench import SimulatedBench


def planted_and_found(folder: Path, language: Language) -> tuple[list[list[str]], Message]:
    """A row for each cause: its name, its true size and its estimate. Also a sentence on the results' true errors."""
    bench = SimulatedBench(**read_setup(folder).simulation or {})
    reduction = reduce_dataset(read_path(folder))
    setup, fit = bench.physical.setup, compare(reduction).fit
    planted = {
        "offset": setup.plane_offset,
        "capacitance": setup.base_capacitance,
        "height": bench.settings.height_error,
    }
    rows = []
    for cause in fit.causes if fit else ():
        (unit, symbol), found = cause.unit, cause.estimate
        size = (
            with_uncertainty(found.value / unit, found.u and found.u / unit, language) if found else UNKNOWN
        )
        rows.append(
            [
                f"{cause.label.text(language)} ({symbol})",
                fixed(planted.get(cause.name, 0) / unit, 2, language),
                size,
            ]
        )

    truths = bench.true_reflections(reduction)

    def error(results: Sequence[Result]) -> float:
        return math.sqrt(
            fmean(abs((each.reflection or 0) - true) ** 2 for each, true in zip(results, truths, strict=True))
        )

    best = [each.by_best for each in reduction.results]
    held = sum(
        bool(each.uncertainty and each.uncertainty.holds(true))
        for each, true in zip(best, truths, strict=True)
    )
    errors = {"handout": error(reduction.results), "best": error(best)}
    return rows, Message("export.planted_errors", held=held, count=len(best), **errors)
