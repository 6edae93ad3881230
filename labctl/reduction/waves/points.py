"""The standing waves of a whole dataset's points."""

from dataclasses import replace

from labctl.dataset import Dataset, Observation, Point, Reflection, Trace
from labctl.errors import InputError
from labctl.language import Message
from labctl.reduction.detector import Detector, assumed_detector, calibrated_detector
from labctl.reduction.formulas import wavelength_of
from labctl.reduction.results import Result, StandingWave
from labctl.reduction.tolerances import Tolerances
from labctl.reduction.waves import standing_wave
from labctl.units import SPEED_OF_LIGHT


class PointWaves:
    """Finds each standing wave once, so that points with the same short share its errors.

    What there is to say of the detector is added to `notes` and `warnings`.
    """

    def __init__(self, dataset: Dataset, notes: list[Message], warnings: list[Message]) -> None:
        self._tolerances = Tolerances().overridden(dataset.tolerances)
        self._detectors = {0: _detector(dataset, self._tolerances, notes, warnings)}
        for meter, (readings, noise_db) in dataset.later_meters.items():
            own = replace(dataset, points=(), calibration=readings, noise_db=noise_db)
            detector = _detector(own, self._tolerances, notes, warnings)
            effects = {
                source._replace(name=f"{source.name} {meter}") if source.term == "law" else source: change
                for source, change in detector.effects.items()
            }
            self._detectors[meter] = replace(detector, effects=effects)
        self._shorts: dict[tuple[Observation, float], StandingWave] = {}
        self._names: dict[int, str] = {}

    def name(self, wave: StandingWave | None) -> str:
        """The name that tells this wave's random errors from another's."""
        return self._names.get(id(wave), "")

    def result(self, point: Point) -> Result:
        """A result that has its wavelength and standing waves, or a flag that says why it cannot."""
        wavelength = wavelength_of(point)
        result = Result(point, wavelength, flags=point.warnings)
        try:
            if point.problem is not None:
                raise InputError(point.problem)
            if isinstance(point.load, Reflection):
                return result.but(reflection=point.load.value)
            if point.short is not None and wavelength is not None:
                own = SPEED_OF_LIGHT / point.short_frequency if point.short_frequency else wavelength
                if (point.short, own) not in self._shorts:
                    self._shorts[point.short, own] = self._wave(point.short, own)
                short = self._shorts[point.short, own]
                doubts = (Message("reduction.of_short", flag=each) for each in short.warnings)
                result = result.but(short=short, flags=(*result.flags, *doubts))
            if point.load is None or wavelength is None:
                raise InputError(Message("reduction.no_load"))
            load = self._wave(point.load, wavelength)
            return result.but(load=load, flags=(*result.flags, *load.warnings))
        except InputError as error:
            return flagged(result, error)

    def _wave(self, observation: Observation, wavelength: float) -> StandingWave:
        name = f"wave {len(self._names)}"
        detector = self._detectors[observation.meter if isinstance(observation, Trace) else 0]
        wave = standing_wave(observation, wavelength, detector, self._tolerances, name)
        self._names[id(wave)] = name
        return wave


def flagged(result: Result, error: InputError) -> Result:
    """The result, flagged with the reason why it could be taken no further."""
    flag = error.message if isinstance(error.message, Message) else Message("prompt.text", text=error.message)
    return result.but(flags=(*result.flags, flag))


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
        and (wavelength := wavelength_of(point))
    }
    if scans:
        from labctl.reduction.waves.scans import scan_detector  # scipy.optimize is slow to import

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
