"""Finding the driver that a bench file names."""

import importlib
import importlib.util
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from typing import Any

from drivers.loading import load_file
from drivers.phrases import Phrase

GROUP = "labctl.drivers"
_BUILT_IN = {
    "generator": {
        "keysight": "generators.keysight:Keysight",
        "smb100a": "generators.smb100a:SMB100A",
        "dsg800": "generators.dsg800:DSG800",
        "hp8648": "generators.hp8648:HP8648",
        "hp8657b": "generators.hp8657:HP8657B",
        "hp8657a": "generators.hp8657:HP8657A",
        "hp8656b": "generators.hp8657:HP8656B",
        "manual": "generators.manual:ManualGenerator",
    },
    "attenuator": {
        "rcdat": "attenuators.rcdat:RCDAT",
        "hp11713a": "attenuators.hp11713a:HP11713A",
        "manual": "attenuators.manual:ManualAttenuator",
    },
    "meter": {
        "hp415e": "meters.hp415e:HP415E",
        "sr830": "meters.sr830:SR830",
        "soundcard": "meters.soundcard:SoundCard",
        "manual": "meters.manual:ManualMeter",
        "ds1000z": "meters.rigol:DS1000Z",
        "dho800": "meters.rigol:DHO800",
    },
    "carriage": {
        "grbl": "positioners.grbl:GrblCarriage",
        "digimatic": "positioners.digimatic:Digimatic",
        "touchdro": "positioners.touchdro:TouchDRO",
        "manual": "positioners.manual:ManualCarriage",
    },
    "stub": {
        "grbl": "positioners.grbl:GrblStub",
        "manual": "positioners.manual:ManualStub",
    },
}
ROLES = tuple(_BUILT_IN)


def models(role: str) -> list[str]:
    """The built-in models, then those that installed packages add."""
    return list(dict.fromkeys([*_built_in(role), *_plugins(role)]))


def find(role: str, model: str, folder: Path | str | None = None) -> type[Any]:
    """The class for a name in `models(role)`, `package.module:Class` or `file.py:Class` (within `folder`).

    The last two run the code that they name. Raises LookupError, with one line for the user, on any failure.
    """
    if target := _built_in(role).get(model):
        reference = f"drivers.{target}"
    elif ":" in model:
        reference = model
    elif plugin := _plugins(role).get(model):
        reference = f"{plugin.module}:{plugin.attr}"
    else:
        known = ", ".join(models(role))
        raise LookupError(Phrase("no_model", role=Phrase(role), model=model, known=known))
    source, _, name = reference.rpartition(":")
    try:
        module = (
            load_file(Path(folder or ".") / source)
            if source.endswith(".py")
            else importlib.import_module(source)
        )
        driver = getattr(module, name)
    except Exception as error:
        raise LookupError(Phrase("not_loaded", role=Phrase(role), model=model, reason=error)) from error
    if not (isinstance(driver, type) and hasattr(getattr(driver, "Settings", None), "model_validate")):
        raise LookupError(Phrase("not_a_driver", role=Phrase(role), model=model))
    return driver


def _built_in(role: str) -> dict[str, str]:
    if role not in _BUILT_IN:
        raise LookupError(f"there is no role {role!r}: the roles are {', '.join(ROLES)}")
    return _BUILT_IN[role]


def _plugins(role: str) -> dict[str, EntryPoint]:
    points, prefix = entry_points(group=GROUP), f"{role}."
    return {point.name.removeprefix(prefix): point for point in points if point.name.startswith(prefix)}
