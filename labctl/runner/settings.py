"""Logging what a run's results depend on besides its readings: the line, the instruments, the calibration."""

from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import cast

from labctl.bench.instruments import Bench
from labctl.dataset import Calibration, Dataset, Scale
from labctl.errors import InputError
from labctl.inputs.calibration import read_calibration
from labctl.inputs.reader import ReadOptions, read_path
from labctl.language import Message
from labctl.reduction.reduce import reduce_dataset
from labctl.reduction.tolerances import Tolerances
from labctl.runner.recorder import Recorder
from labctl.session.dataset import dataset_of, instruments_of
from labctl.session.history import History
from labctl.session.rows import FORMAT_VERSION, LogRow
from labctl.session.standards import calibration_rows


def log_settings(recorder: Recorder, bench: Bench, scale: Scale | None = None) -> None:
    """Log the bench's settings that are new. Those that the waves so far rest on cannot change.

    A `scale` that is being given, like one that was corrected before, overrules the bench file's.
    """
    history, line = recorder.history, bench.line
    stated = bench.tolerances() | recorder.session.setup.tolerances
    settings = [LogRow(record="z0_ohm", value=line.z0_ohm)]
    if recorder.session.setup.simulated:
        settings.append(LogRow(record="simulated", text="yes"))
    corrected = "scale" in history.settings and history.settings["scale"].replaces
    if line.scale and not corrected and not (scale and "scale" in history.settings):
        settings.append(LogRow(record="scale", text=line.scale))
    new = [row for row in settings if not _is_logged(row, history.settings.get(row.record))]
    table = dict(bench.file.attenuator.calibration)
    if history.waves and table != history.attenuator_table:
        raise InputError(Message("session.other_table"))
    for row in new:
        if history.waves and row.record in history.settings:
            raise InputError(Message("session.other_scale" if row.record == "scale" else "session.other_z0"))
    if not _is_logged(
        version := LogRow(record="format", value=FORMAT_VERSION), history.settings.get("format")
    ):
        recorder.log(version)
    for row in new:
        recorder.log(row)
    for setting, true in table.items() if table != history.attenuator_table else ():
        recorder.log(LogRow(record="attenuator_table", attenuation_db=setting, value=true))
    _log_tolerances(recorder, stated)
    log_instruments(recorder, {} if history.instruments else recorder.session.setup.instruments)


def _is_logged(row: LogRow, logged: LogRow | None) -> bool:
    return logged is not None and (logged.text, logged.value) == (row.text, row.value)


def _log_tolerances(recorder: Recorder, stated: Mapping[str, float]) -> None:
    """Log those that are stated. Once there are waves, an uncertainty may grow but not shrink."""
    history = recorder.history
    logged = dataset_of(history, "", recorder.session.setup, []).tolerances
    before = Tolerances().overridden(logged)
    for name, value in asdict(Tolerances().overridden(stated)).items():
        fresh = name in stated and logged.get(name) != round(value, 8) and not history.waves
        if fresh or round(value, 8) > getattr(before, name):
            recorder.log(LogRow(record="uncertainty", value=value, text=name))


def log_instruments(recorder: Recorder, identities: Mapping[str, str]) -> None:
    """Log each instrument that is not the one last logged, so that every reading stays credited to its own."""
    history = recorder.history
    for role, identity in identities.items():
        text = " ".join(f"{role} {identity}".split())
        if role not in history.instruments or history.instruments[role][-1].text != text:
            recorder.log(LogRow(record="instrument", text=text))
    if identities:
        recorder.session.update(instruments=instruments_of(history))


def log_reference(recorder: Recorder, name: str, value: float | str | None) -> None:
    """Log the "offset" in metres, the "match_vswr" or the "short_kind", unless the log has it. None withdraws it."""
    row = (
        LogRow(record=name, text=value or "")
        if not isinstance(value, int | float)
        else LogRow(record=name, value=round(value * (1e3 if name == "offset" else 1), 8))
    )
    if not _is_logged(row, recorder.history.settings.get(name)):
        recorder.log(row)


def logged_scale(history: History) -> Scale | None:
    return cast(Scale, history.settings["scale"].text) if "scale" in history.settings else None


def read_standards(recorder: Recorder, bench: Bench, scale: Scale | None, overrule: bool) -> Calibration:
    """Read the session's calibration and try it, so that a bad one is refused before anything is measured.

    Standards that state no direction take the `scale`. With `overrule`, so do those that state the other one.
    """
    setup = recorder.session.setup
    source = Path(setup.calibration or "")
    options = ReadOptions(tolerances=setup.tolerances, scale=scale if overrule else None)
    calibration, warnings = read_calibration(source, options, bench.line.z0_ohm, lambda: scale, read_path)
    if calibration.by_analyser:
        raise InputError(Message("calibration.other_instrument", source=str(source)))
    if calibration.simulated and not setup.simulated:
        raise InputError(Message("session.simulated_and_real", folder=str(source)))
    for warning in (*warnings, *reduce_dataset(Dataset("", (), standards=calibration)).warnings):
        recorder.prompter.view.say(warning, warning=True)
    return calibration


def log_calibration(recorder: Recorder, calibration: Calibration) -> None:
    for row in calibration_rows(calibration):
        recorder.log(row)
