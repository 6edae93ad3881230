"""A session's log as a dataset. Results are always recomputed from here."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, cast, get_args

from labctl.cells.numbers import Mark
from labctl.dataset import Dataset, Method, Point, Provenance, Scale, Stated, check_reference
from labctl.errors import InputError
from labctl.language import Message
from labctl.session.history import History, LoggedWave
from labctl.session.log import read_rows
from labctl.session.rows import DETECTOR, LOG_NAME, SHORT, LogRow
from labctl.session.setup import SETUP_NAME, SessionSetup, check_format, read_setup
from labctl.session.standards import logged_calibration


def read_session(path: Path, decimal: Mark | None = None) -> Dataset:
    """Read a session's folder, or its log alone: that holds all that the results depend on."""
    log = path / LOG_NAME if path.is_dir() else path
    beside = log.name == LOG_NAME and (log.parent / SETUP_NAME).exists()
    rows = [] if beside and not log.exists() else read_rows(log, decimal)
    setup = None
    if beside:
        try:
            setup = read_setup(log.parent)
        except InputError:
            if path.is_dir():
                raise
    return session_of(rows, str(path), setup)


def session_of(rows: Sequence[LogRow], source: str, setup: SessionSetup | None = None) -> Dataset:
    """A log's rows as a dataset, with warnings of what it lacks."""
    try:
        history = History(rows)
    except InputError as error:
        raise InputError(Message("reduction.at", where=source, flag=error.message)) from error
    if "format" in history.settings:
        check_format(history.settings["format"].value or 0, source)
    warnings = []
    if missing := history.last_row - len({row.row for row in rows}):
        warnings.append(Message("session.rows_missing", count=missing))
    if not history.complete:
        warnings.append(Message("session.unfinished", count=len(history.loads())))
    if skipped := sum(key.antenna != SHORT or key not in history.done for key in history.skipped):
        warnings.append(Message("session.skipped", count=skipped))
    if "standards_from" in history.settings and logged_calibration(history) is None:
        warnings.append(Message("session.calibration_cut"))
    if history.meter:
        warnings.append(Message("session.meter_changed", row=history.instruments["meter"][-1].row))
    return replace(dataset_of(history, source, setup), warnings=tuple(warnings))


def dataset_of(
    history: History,
    source: str,
    setup: SessionSetup | None = None,
    waves: Sequence[LoggedWave] | None = None,
) -> Dataset:
    """Every finished wave as a dataset, or these `waves` alone."""
    scale = history.settings["scale"].text if "scale" in history.settings else None
    if scale not in (None, *get_args(Scale)):
        raise InputError(Message("session.bad_scale", source=source, scale=scale))
    z0 = history.settings["z0_ohm"].value if "z0_ohm" in history.settings else None
    calibration, noise_db = history.detector_readings(history.detector_wave(0))
    loads, spare = loads_and_spare_shorts(history, waves)
    provenance = Provenance(
        started=setup.started if setup else "",
        program_version=setup.program_version if setup else "",
        method=setup.method if setup else cast(Method, loads[0].method if loads else "attenuator"),
        complete=history.complete,
        instruments=instruments_of(history) or (setup.instruments if setup else {}),
        readings=history.readings,
        bench_time=history.time,
        group=setup.group if setup else "",
        authors=setup.authors if setup else (),
    )
    stated = {**(setup.bench or {}).get("uncertainty", {}), **setup.tolerances} if setup else {}
    standards = logged_calibration(history)
    return Dataset(
        source,
        tuple(point_of(history, wave) for wave in loads),
        geometries=dict(history.geometries),
        scale=cast(Scale | None, scale),
        z0=z0 or 50.0,
        calibration=calibration,
        noise_db=noise_db,
        tolerances={n: v for n, v in history.unsure_tolerances.items() if n in stated} | history.tolerances,
        simulated="simulated" in history.settings
        or bool(setup and setup.simulated)
        or bool(standards and standards.simulated),
        session=provenance,
        standards=standards,
        **logged_reference(history),
        spare_shorts=tuple(
            Point(SHORT, history.frequency_of(wave), None, history.observation(wave), zero=wave.epoch)
            for wave in spare
        ),
        later_meters={
            n: history.detector_readings(history.detector_wave(n)) for n in range(1, history.meter + 1)
        },
    )


def logged_reference(history: History) -> dict[str, Any]:
    """The offset in metres, the match's VSWR and the kind of short. One that was not stated is None."""
    offset, match, short = (
        history.settings.get(name) or LogRow() for name in ("offset", "match_vswr", "short_kind")
    )
    stated: dict[str, Any] = {
        "offset": offset.value and offset.value / 1e3,
        "match_vswr": match.value,
        "short_kind": short.text or None,
    }
    check_reference(**stated)
    return stated


def loads_and_spare_shorts(
    history: History, waves: Sequence[LoggedWave] | None = None
) -> tuple[list[LoggedWave], list[LoggedWave]]:
    """The loads among these waves, or among all that are finished, and the shorts that none of them uses."""
    waves = history.finished() if waves is None else waves
    loads = [wave for wave in waves if wave.key.antenna not in (SHORT, DETECTOR)]
    used = {short.number for wave in loads if (short := history.short_for(wave))}
    return loads, [wave for wave in waves if wave.key.antenna == SHORT and wave.number not in used]


def instruments_of(history: History) -> dict[str, str]:
    """Each role's instrument. Where it was changed, each one is named with the rows that it served."""
    named = {}
    for role, rows in history.instruments.items():
        ends = [str(row.row - 1) for row in rows[1:]] + [""]
        spans = [f" [{1 if row is rows[0] else row.row}–{end}]" for row, end in zip(rows, ends, strict=True)]
        named[role] = "; ".join(
            row.text.partition(" ")[2] + span * (len(rows) > 1) for row, span in zip(rows, spans, strict=True)
        )
    return named


def point_of(history: History, wave: LoggedWave, method: str = "") -> Point:
    """A load's wave and its short, as a point. `method` is needed for a wave not yet logged as done."""
    short = history.short_for(wave)
    stub = wave.last("stub") or (short.last("stub") if short else None)
    doubts = logged_doubts(history, wave)
    doubts += (
        [Message("reduction.of_short", flag=each) for each in logged_doubts(history, short)] if short else []
    )
    r, x = (history.own.get((wave.key, part)) for part in ("own_r", "own_x"))
    frequency = history.frequency_of(wave)
    short_frequency = history.frequency_of(short) if short else frequency
    return Point(
        wave.key.antenna,
        frequency,
        load=history.observation(wave, method),
        short=history.observation(short) if short else None,
        stub=stub.position if stub else None,
        warnings=tuple(doubts),
        short_frequency=None if short_frequency == frequency else short_frequency,
        same_setting=bool(short and wave.setting and wave.setting == short.setting),
        zero=wave.epoch,
        stated=None if r is None or x is None else Stated(complex(r, x)),
    )


def logged_doubts(history: History, wave: LoggedWave) -> list[Message]:
    """The checks that failed at the bench, but for those that the reduction makes again by itself."""
    names = ["unchanged", "short_like_load"] + ([] if history.readings_of(wave) else ["spacing", "in_noise"])
    logged = {row.text.partition(":")[0] for row in wave.rows.values() if row.record == "doubt"}
    return [Message(f"session.{name}") for name in names if name in logged]
