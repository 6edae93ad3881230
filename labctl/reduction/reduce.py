"""A whole dataset, reduced."""

from collections import defaultdict
from dataclasses import replace

from labctl.dataset import Dataset, Observation, Point, Reflection, Scale, Trace
from labctl.errors import InputError
from labctl.language import Message
from labctl.reduction.detector import Detector, assumed_detector, calibrated_detector
from labctl.reduction.direction import turns_clockwise
from labctl.reduction.impedance import from_analyser, with_impedance
from labctl.reduction.resonance import find_resonance
from labctl.reduction.results import Reduction, Result, StandingWave
from labctl.reduction.tolerances import Tolerances
from labctl.reduction.waves import standing_wave
from labctl.units import SPEED_OF_LIGHT

OTHER: dict[Scale, Scale] = {"toward-load": "toward-generator", "toward-generator": "toward-load"}


def reduce_dataset(dataset: Dataset) -> Reduction:
    """Turn each point of a `dataset` into an impedance with its uncertainty, and find each antenna's f0 and Q.

    A point that cannot be reduced is kept, flagged. Raises InputError if the scale's direction is needed,
    not given, and not shown by the data.

    >>> reduction = labctl.reduce_dataset(labctl.read_path("data/sheets/simulated-sheet.csv"))
    >>> round(reduction.results[2].impedance.real)
    36
    """
    tolerances = Tolerances().overridden(dataset.tolerances)
    notes, warnings = list(dataset.notes), list(dataset.warnings)
    detector = _detector(dataset, tolerances, notes, warnings)
    reducer = _Reducer(dataset, detector, tolerances)

    scale = dataset.scale or "toward-generator"
    results = reducer.results(scale)
    undirected = [result for result in results if result.shift is not None and result.point.scale is None]
    if dataset.scale is None and undirected:
        clockwise = turns_clockwise(undirected)
        if clockwise is None:
            raise InputError(Message("reduction.scale_unknown", source=dataset.source))
        if not clockwise:
            scale = OTHER[scale]
            results = reducer.results(scale)
        notes.append(Message("reduction.scale_inferred", scale=Message(f"reduction.{scale}")))
    elif turns_clockwise(results) is False:
        warnings.append(Message("reduction.scale_contradicted"))

    no_short_vswr = [r for r in results if r.shift is not None and (r.short is None or r.short.vswr is None)]
    if no_short_vswr and dataset.cable_loss_db is None:
        warnings.append(Message("reduction.uncorrected", count=len(no_short_vswr)))
    elif no_short_vswr:
        notes.append(Message("reduction.given_loss", count=len(no_short_vswr), db=dataset.cable_loss_db))

    antennas: defaultdict[str, list[Result]] = defaultdict(list)
    for result in results:
        antennas[result.point.antenna].append(result)
        warnings += (Message("reduction.at", where=place(result.point), flag=flag) for flag in result.flags)
    resonances = (
        find_resonance(name, own, dataset.geometries.get(name), dataset.z0) for name, own in antennas.items()
    )
    known_scale = scale if undirected else dataset.scale
    return Reduction(
        dataset, known_scale, tolerances, results, tuple(resonances), tuple(notes), tuple(warnings)
    )


def place(point: Point) -> Message | str:
    """How a message names a point."""
    if point.where is None and point.frequency is not None:
        return Message("reduction.point", antenna=point.antenna, frequency=point.frequency)
    return point.where or point.antenna


def _wavelength(point: Point) -> float | None:
    return point.wavelength or (SPEED_OF_LIGHT / point.frequency if point.frequency else None)


def _detector(
    dataset: Dataset, tolerances: Tolerances, notes: list[Message], warnings: list[Message]
) -> Detector:
    scans = {
        (each, wavelength): None
        for point in dataset.points
        for each in (point.short, point.load)
        if isinstance(each, Trace)
        and each.method == "scan"
        and each.readings
        and (wavelength := _wavelength(point))
    }
    if scans:
        from labctl.reduction.scans import scan_detector  # scipy.optimize is slow to import

        detector, message, doubtful = scan_detector(list(scans), dataset.detector_exponent, tolerances)
        (warnings if doubtful else notes).append(message)
        return detector
    if dataset.detector_exponent is not None:
        exponent = dataset.detector_exponent
        return assumed_detector(exponent, tolerances.detector_exponent, tolerances.meter_db, dataset.noise_db)
    detector = calibrated_detector(dataset.calibration, tolerances, dataset.noise_db)
    if dataset.calibration:
        notes.append(Message("reduction.calibrated", exponent=detector.exponent, db=detector.compression))
    warnings += detector.warnings
    return detector


class _Reducer:
    """Reduces each standing wave once, so that points with the same short share its errors."""

    def __init__(self, dataset: Dataset, detector: Detector, tolerances: Tolerances) -> None:
        self.dataset, self.detector, self.tolerances = dataset, detector, tolerances
        self.waves: dict[tuple[str, Observation, float], StandingWave] = {}

    def results(self, scale: Scale) -> tuple[Result, ...]:
        return tuple(self._result(index, point, scale) for index, point in enumerate(self.dataset.points))

    def _wave(self, role: str, observation: Observation, wavelength: float) -> StandingWave:
        key = (role, observation, wavelength)
        if key not in self.waves:
            name = f"wave {len(self.waves)}"
            self.waves[key] = standing_wave(observation, wavelength, self.detector, self.tolerances, name)
        return self.waves[key]

    def _result(self, index: int, point: Point, scale: Scale) -> Result:
        wavelength, z0 = _wavelength(point), point.z0 or self.dataset.z0
        result = Result(point, wavelength, flags=point.warnings)
        try:
            if point.problem is not None:
                raise InputError(point.problem)
            if isinstance(point.load, Reflection):
                return from_analyser(result, point.load.value, z0)
            if point.load is None or wavelength is None:
                raise InputError(Message("reduction.no_load"))
            if point.short is not None:
                short = self._wave("short", point.short, wavelength)
                doubts = (Message("reduction.of_short", flag=each) for each in short.warnings)
                result = replace(result, short=short, flags=(*result.flags, *doubts))
            load = self._wave(f"load {index}", point.load, wavelength)
            result = replace(result, load=load, flags=(*result.flags, *load.warnings))
            loss = self.dataset.cable_loss_db
            return with_impedance(
                result, point.scale or scale, z0, loss, self.tolerances, f"λ {wavelength:.9g}"
            )
        except InputError as error:
            if not isinstance(error.message, Message):
                raise
            return replace(result, flags=(*result.flags, error.message))
