"""A session's log as a dataset. Results are always recomputed from here."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import cast, get_args

from labctl.cells.numbers import Mark
from labctl.dataset import Dataset, Method, Point, Provenance, Scale
from labctl.errors import InputError
from labctl.language import Message
from labctl.session.history import History, LoggedWave
from labctl.session.log import read_rows
from labctl.session.rows import LOG_NAME
from labctl.session.setup import SETUP_NAME, SessionSetup, check_format, read_setup


def read_session(path: Path, decimal: Mark | None = None) -> Dataset:
    """Read a session's folder, or its log alone: that holds all that the results depend on."""
    log = path / LOG_NAME if path.is_dir() else path
    beside = log.name == LOG_NAME and (log.parent / SETUP_NAME).exists()
    setup, warnings = None, []
    rows = [] if beside and not log.exists() else read_rows(log, decimal)
    try:
        history = History(rows)
    except InputError as error:
        raise InputError(f"{log}: {error}") from error
    if "format" in history.settings:
        check_format(history.settings["format"].value or 0, log)
    if beside:
        try:
            setup = read_setup(log.parent)
        except InputError:
            if path.is_dir():
                raise
    if missing := history.last_row - len({row.row for row in rows}):
        warnings.append(Message("session.rows_missing", count=missing))
    if not history.complete:
        warnings.append(Message("session.unfinished", count=len(history.loads())))
    return replace(dataset_of(history, str(path), setup), warnings=tuple(warnings))


def dataset_of(
    history: History, source: str, setup: SessionSetup | None = None, points: Iterable[Point] | None = None
) -> Dataset:
    """Every finished point, unless `points` are given in their place."""
    scale = history.settings["scale"].text if "scale" in history.settings else None
    if scale not in (None, *get_args(Scale)):
        raise InputError(f"{source}: the scale {scale!r} must be toward-load or toward-generator")
    z0 = history.settings["z0_ohm"].value if "z0_ohm" in history.settings else None
    calibration, noise_db = history.detector_readings()
    loads = history.loads()
    provenance = Provenance(
        started=setup.started if setup else "",
        program_version=setup.program_version if setup else "",
        method=setup.method if setup else cast(Method, loads[0].method if loads else "attenuator"),
        complete=history.complete,
        instruments=setup.instruments if setup else {},
        readings=history.readings,
        bench_time=history.time,
    )
    return Dataset(
        source,
        tuple((point_of(history, wave) for wave in loads) if points is None else points),
        geometries=dict(history.geometries),
        scale=cast(Scale | None, scale),
        z0=z0 or 50.0,
        calibration=calibration,
        noise_db=noise_db,
        tolerances=dict(history.tolerances),
        simulated="simulated" in history.settings or bool(setup and setup.simulated),
        session=provenance,
    )


def point_of(history: History, wave: LoggedWave, method: str = "") -> Point:
    """A load's wave and its short, as a point. `method` is needed for a wave not yet logged as done."""
    short, stub = history.short_for(wave), wave.last("stub")
    doubts = _doubts(history, wave)
    doubts += [Message("reduction.of_short", flag=each) for each in _doubts(history, short)] if short else []
    return Point(
        wave.key.antenna,
        wave.key.frequency,
        load=history.observation(wave, method),
        short=history.observation(short) if short else None,
        stub=stub.position if stub else None,
        warnings=tuple(doubts),
    )


def _doubts(history: History, wave: LoggedWave) -> list[Message]:
    """The checks that failed at the bench, but for those that the reduction makes again by itself."""
    names = ["unchanged", "short_like_load"] + ([] if history.readings_of(wave) else ["spacing", "in_noise"])
    logged = {row.text.partition(":")[0] for row in wave.rows.values() if row.record == "doubt"}
    return [Message(f"session.{name}") for name in names if name in logged]
