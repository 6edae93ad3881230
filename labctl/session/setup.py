"""`session.json`: what a run was asked to do, and with what. It is all that resuming needs besides the log."""

import json
import os
from datetime import datetime
from importlib.metadata import version
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from labctl.dataset import Method
from labctl.errors import InputError
from labctl.session.rows import FORMAT_VERSION

SETUP_NAME = "session.json"


class SessionSetup(BaseModel):
    """What a run was asked to do, and on which bench.

    `bench` is the bench file's content and `simulation` the settings of a bench simulated in process.
    `frequencies` make the run a measurement of one unknown load, named `load`, in place of the experiment.
    `rods` are (height, diameter) in metres by antenna, where they were given beforehand.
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


def check_format(found: float, path: Path) -> None:
    if found > FORMAT_VERSION:
        raise InputError(f"{path}: written in session format {found:g} by a newer labctl; upgrade to read it")


def read_setup(folder: Path) -> SessionSetup:
    path = folder / SETUP_NAME
    try:
        content = json.loads(path.read_bytes())
        check_format(content["format_version"], path)
        return SessionSetup.model_validate(content)
    except InputError:
        raise
    except OSError as error:
        raise InputError(
            f"{folder}: not a session ({SETUP_NAME}: {error.strerror}); give a run's --out folder"
        ) from error
    except (ValueError, KeyError, TypeError, ValidationError) as error:
        raise InputError(f"{path}: damaged; restore it, or reduce the readings.csv beside it") from error


def write_setup(folder: Path, setup: SessionSetup) -> None:
    """Replace the file in one step, so that a crash leaves the old one or the new."""
    draft = folder / f"{SETUP_NAME}.new"
    with draft.open("w", encoding="utf-8") as file:
        file.write(setup.model_dump_json(indent=2) + "\n")
        file.flush()
        os.fsync(file.fileno())
    draft.replace(folder / SETUP_NAME)
