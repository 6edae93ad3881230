"""What moves a row's Z from the handout's own: a calibration, and the offset of the reference plane."""

from collections.abc import Sequence

from labctl.dataset import Calibration, Dataset
from labctl.errors import InputError
from labctl.language import Message
from labctl.reduction.impedance import at_base
from labctl.reduction.model.bench import BenchModel
from labctl.reduction.model.standards import beyond_reach
from labctl.reduction.results import Result, frequency_of
from labctl.reduction.standards import is_match, standard_of


def corrected(
    results: Sequence[Result],
    dataset: Dataset,
    bench: BenchModel,
    notes: list[Message],
    warnings: list[Message],
) -> list[Result]:
    """The results with the dataset's calibration and offset applied. Each that moves keeps the handout's own."""
    results = list(results)
    if calibration := dataset.standards:
        if calibration.by_analyser:
            from labctl.reduction.calibration.analyser import calibrate_analyser  # few reductions need it

            try:
                results, doubts = calibrate_analyser(results, calibration)
            except InputError as error:
                raise InputError(
                    Message("reduction.at", where=calibration.source, flag=error.message)
                ) from None
            warnings += doubts
        else:
            results = _calibrated(results, calibration, bench)
        frequencies = [reading.frequency for reading in calibration.readings]
        names = ", ".join(dict.fromkeys(reading.name for reading in calibration.readings))
        count = sum(result.uncalibrated is not None for result in results)
        band = {"low": min(frequencies), "high": max(frequencies)}
        notes.append(Message("calibration.applied", count=count, names=names, **band))
        rated = dataset.match_vswr or calibration.match_vswr or "standard_reflection" in dataset.tolerances
        if bench.calibration and not rated and any(is_match(each.ideal) for each in calibration.readings):
            notes.append(Message("calibration.cheap_match"))
    elif dataset.match_vswr and not any(standard_of(point) for point in dataset.points):
        warnings.append(Message("reference.match_unused"))

    if dataset.offset is None:
        notes += [Message("reference.cap")] * (dataset.short_kind == "cap")
        return results
    notes.append(Message("reference.applied", offset=dataset.offset, u=bench.tolerances.offset_mm * 1e-3))
    warnings += [Message("reference.foil_offset")] * bool(dataset.offset and dataset.short_kind == "foil")
    return [_moved(result, dataset.offset, bench.tolerances.offset_mm * 1e-3) for result in results]


def _calibrated(results: Sequence[Result], calibration: Calibration, bench: BenchModel) -> list[Result]:
    """Where the standards serve, the best estimate is the row's result. Elsewhere the row is flagged."""
    reasons = beyond_reach(calibration, bench.joints.length, [frequency_of(each) for each in results])
    if bench.calibration is None:
        reasons = [Message("calibration.stale")] * len(results)
    return [
        result
        if result.best is None
        else result.but(flags=(*result.flags, why))
        if why
        else result.best.but(uncalibrated=result.but(best=None), best=result.best)
        for result, why in zip(results, reasons, strict=True)
    ]


def _moved(result: Result, offset: float, u: float) -> Result:
    """An antenna's result at its base. A standard has no base, and stays where it is."""
    if result.reflection is None or standard_of(result.point):
        return result
    handout, best = result.handout.but(best=None), result.best and at_base(result.best, offset, u)
    return at_base(result, offset, u).but(uncalibrated=handout, best=best)
