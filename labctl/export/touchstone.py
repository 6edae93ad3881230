"""Results as Touchstone files, for a network analyser or any RF program to lay over its own sweep."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from labctl.dataset import Dataset, Reflection
from labctl.reduction.formulas import reflection_from_impedance
from labctl.reduction.results import Result

FIRST_LINE = "! Reflection at the antenna, reduced by labctl"


def _reflection(result: Result, z0: float) -> complex | None:
    """Referred to `z0`. An analyser's point is kept as it came, even above 1; a mere bound is left out."""
    if isinstance(result.point.load, Reflection):
        return result.reflection
    return None if result.impedance is None else reflection_from_impedance(result.impedance, z0)


def reflections_by_frequency(results: Iterable[Result], z0: float) -> dict[float, list[complex]]:
    """The reflections at each frequency, by rising frequency. A point that lacks either is left out."""
    points: defaultdict[float, list[complex]] = defaultdict(list)
    for result in results:
        if result.point.frequency and (reflection := _reflection(result, z0)) is not None:
            points[result.point.frequency].append(reflection)
    return dict(sorted(points.items()))


def s1p_bytes(antenna: str, results: Sequence[Result], dataset: Dataset) -> bytes | None:
    """Version 1, in ASCII, or None if no point has both a frequency and a reflection.

    The format wants rising frequencies, each once, so points at one frequency are averaged.
    """
    points = reflections_by_frequency(results, dataset.z0)
    if not points:
        return None
    lines = [FIRST_LINE, f"! antenna: {antenna!a}"]
    lines += ["! simulated: yes"] if dataset.simulated else []
    lines.append(f"# Hz S RI R {dataset.z0:.12g}")
    slipped = {each.point.frequency for each in results if each.slip}
    for frequency, values in points.items():
        mean = sum(values) / len(values)
        remark = f" ! mean of {len(values)} points" if len(values) > 1 else ""
        remark += " ! suspected slip" * (frequency in slipped)
        lines.append(f"{frequency:.15g} {mean.real:.12g} {mean.imag:.12g}{remark}")
    return "\n".join([*lines, ""]).encode("ascii")
