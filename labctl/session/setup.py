"""`session.json`: what a run was asked to do, and with what. It is all that resuming needs besides the log."""

import json
import os
import time
from contextlib import suppress
from datetime import datetime
from importlib.metadata import version
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from labctl.dataset import Method, Order
from labctl.errors import InputError
from labctl.language import Language, Message
from labctl.session.rows import FORMAT_VERSION

SETUP_NAME = "session.json"
_PAUSES = (0.02, 0.05, 0.1, 0.2, 0.5, 1.0, 2.0)


class SessionSetup(BaseModel):
    """What a run was asked to do, and on which bench.

    `bench` is the bench file's content and `simulation` the settings of a bench simulated in process.
    `frequencies` make the run a measurement of one unknown load, named `load`, in place of the experiment.
    `rods` are (height, diameter) in metres by antenna, where they were given beforehand. With `standards`,
    the run measures those at the `frequencies`. `chosen` are frequencies that replace the planned ones, by
    antenna, or under "" for every lone one. `calibration` is the path of the one that the log holds. `group` and
    `authors` head the report.
    """

    model_config = ConfigDict(frozen=True)

    format_version: int = FORMAT_VERSION
    program_version: str = Field(default_factory=lambda: version("labctl"))
    started: str = Field(default_factory=lambda: datetime.now().astimezone().isoformat(timespec="seconds"))
    simulated: bool = False
    method: Method = "attenuator"
    steps: str | None = None
    procedures: tuple[str, ...] = ()
    frequencies: tuple[float, ...] = ()
    load: str = "load"
    rods: dict[str, tuple[float, float]] = {}
    tolerances: dict[str, float] = {}
    bench: dict[str, Any] | None = None
    bench_path: str | None = None
    simulation: dict[str, Any] | None = None
    instruments: dict[str, str] = {}
    standards: tuple[str, ...] = ()
    order: Order = "antenna"
    spacing: float | None = None
    plane: str | None = None
    chosen: dict[str, tuple[float, ...]] = {}
    clip: bool = False
    calibration: str | None = None
    language: Language | None = None
    group: str = ""
    authors: tuple[str, ...] = ()


def check_format(found: float, path: Path | str) -> None:
    if found > FORMAT_VERSION:
        raise InputError(Message("session.newer", file=str(path), version=found))


def read_setup(folder: Path) -> SessionSetup:
    path = folder / SETUP_NAME
    try:
        content = json.loads(path.read_bytes())
        check_format(content["format_version"], path)
        return SessionSetup.model_validate(content)
    except InputError:
        raise
    except OSError as error:
        raise InputError(Message("session.not_one", folder=str(folder), cause=error.strerror)) from error
    except (ValueError, KeyError, TypeError, ValidationError) as error:
        raise InputError(Message("session.damaged", file=str(path))) from error


def split_names(text: str) -> tuple[str, ...]:
    """People's names, which are typed with semicolons or commas between them."""
    return tuple(filter(None, (each.strip() for each in text.split(";" if ";" in text else ","))))


def write_setup(folder: Path, setup: SessionSetup) -> None:
    replace_text(folder / SETUP_NAME, setup.model_dump_json(indent=2))


def replace_text(path: Path, text: str) -> None:
    """Replace a file in one step, so that a crash leaves the old one or the new."""
    draft = path.with_name(f"{path.name}.new")
    with draft.open("w", encoding="utf-8") as file:
        file.write(text + "\n")
        file.flush()
        os.fsync(file.fileno())
    for pause in _PAUSES:  # on Windows a virus scanner or OneDrive may hold either file for a moment
        with suppress(PermissionError):
            draft.replace(path)
            return
        time.sleep(pause)
    draft.replace(path)
