"""Reading a calibration: a session, a sheet or scan of standards, or a folder of Touchstone files."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from labctl.dataset import Calibration, Dataset, Reflection, Scale, StandardReading
from labctl.errors import InputError
from labctl.inputs.options import ReadOptions
from labctl.language import Message
from labctl.reduction.calibration.analyser import between
from labctl.reduction.calibration.readings import calibration_of
from labctl.reduction.reduce import reduce_dataset
from labctl.reduction.standards import standard_named
from labctl.session.rows import LOG_NAME
from labctl.touchstone.sweeps import samples

Reader = Callable[[Path, ReadOptions], Dataset]


def with_calibration(dataset: Dataset, path: object, options: ReadOptions, read: Reader) -> Dataset:
    """The dataset read from `path`, with the calibration that the options name. `read` reads any other path."""
    if options.short is not None:
        raise InputError(Message("calibration.and_short"))
    source = Path(options.calibration or "")
    if isinstance(path, str | Path) and Path(path).resolve() == source.resolve():
        calibration, warnings = calibration_of(reduce_dataset(replace(dataset, standards=None), theory=False))
    else:
        calibration, warnings = read_calibration(
            source, options, dataset.z0, lambda: _scale_of(dataset), read
        )
    if any(
        isinstance(point.load, Reflection) != calibration.by_analyser
        for point in dataset.points
        if point.load
    ):
        raise InputError(Message("calibration.other_instrument", source=str(source)))
    if calibration.simulated and not dataset.simulated:
        warnings.append(Message("calibration.simulated", source=str(source)))
    return replace(
        dataset,
        standards=calibration,
        simulated=dataset.simulated or calibration.simulated,
        warnings=(*(each for each in dataset.warnings if each.key != "sweep.raw"), *warnings),
    )


def read_calibration(
    source: Path, options: ReadOptions, z0: float, scale: Callable[[], Scale | None], read: Reader
) -> tuple[Calibration, list[Message]]:
    """A calibration for a line of `z0` ohms, with warnings. Standards that state no direction take `scale()`."""
    if source.is_dir() and not (source / LOG_NAME).exists():
        return _from_touchstone(source, ReadOptions(z0=z0, decimal=options.decimal), read), []
    shared = ReadOptions(
        scale=options.scale,
        z0=options.z0,
        cable_loss_db=options.cable_loss_db,
        detector_exponent=options.detector_exponent,
        tolerances=options.tolerances,
    )
    try:
        standards = read(source, shared)
    except InputError as error:
        raise InputError(Message("calibration.cannot_read", why=error.message)) from None
    if any(isinstance(point.load, Reflection) for point in standards.points):
        raise InputError(Message("calibration.empty_folder", source=str(source)))
    if standards.z0 != z0:
        raise InputError(Message("calibration.other_z0", source=str(source), theirs=standards.z0, ours=z0))
    standards = replace(standards, scale=standards.scale or scale(), standards=None)
    calibration, warnings = calibration_of(reduce_dataset(standards, theory=False))
    warnings += [Message("reduction.at", where=str(source), flag=each) for each in standards.warnings]
    if others := [
        name for name in dict.fromkeys(p.antenna for p in standards.points) if not standard_named(name)
    ]:
        warnings.append(Message("calibration.others", source=str(source), labels=", ".join(others[:8])))
    return calibration, warnings


def _scale_of(dataset: Dataset) -> Scale | None:
    return dataset.scale or reduce_dataset(replace(dataset, standards=None), theory=False).scale


def _from_touchstone(folder: Path, options: ReadOptions, read: Reader) -> Calibration:
    measured, ideals = (_sweeps_in(folder / name) for name in ("measured", "ideals"))
    if not measured:
        raise InputError(Message("calibration.empty_folder", source=str(folder)))
    readings, simulated = [], False
    for key, path in measured.items():
        name, sweep = path.stem, _sweep(path, options, read)
        frequencies, values = samples(sweep)
        simulated |= sweep.simulated
        if key in ideals:
            grid, known = samples(_sweep(ideals[key], options, read))
            if frequencies[0] < grid[0] * (1 - 1e-9) or frequencies[-1] > grid[-1] * (1 + 1e-9):
                raise InputError(Message("calibration.ideal_band", file=str(ideals[key]), name=name))
            ideal = between(np.array(grid), np.array(known), np.array(frequencies))[0].tolist()
        elif standard := standard_named("match" if key in ("load", "carga") else name):
            ideal = [standard.reflection(frequency, sweep.z0) for frequency in frequencies]
        else:
            raise InputError(Message("calibration.no_ideal", file=str(path), name=name))
        readings += [StandardReading(name, *each) for each in zip(frequencies, values, ideal, strict=True)]
    return Calibration(str(folder), tuple(readings), simulated)


def _sweeps_in(folder: Path) -> dict[str, Path]:
    paths = sorted(folder.iterdir()) if folder.is_dir() else []
    return {
        path.stem.lower(): path for path in paths if path.suffix.lower() == ".s1p" and path.name[0] != "."
    }


def _sweep(path: Path, options: ReadOptions, read: Reader) -> Dataset:
    try:
        sweep = read(path, options)
        if not samples(sweep)[0]:
            raise InputError(Message("calibration.not_a_sweep", file=str(path)))
    except InputError as error:
        raise InputError(Message("calibration.unreadable", name=path.stem, why=error.message)) from None
    return sweep
