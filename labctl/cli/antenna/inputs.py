"""The flags that the topics share, and their units."""

import math
import re
from pathlib import Path
from typing import Annotated, Any

import typer

from labctl.errors import InputError
from labctl.language import Message
from labctl.units import FREQUENCY, LENGTH, OHM, SPEED_OF_LIGHT, Units, parse_positive, parse_quantity

ANGLE: Units = {"deg": math.pi / 180, "°": math.pi / 180, "rad": 1.0}
AREA: Units = {"m2": 1.0, "m²": 1.0, "cm2": 1e-4, "cm²": 1e-4}
CONDUCTIVITY: Units = {"S/m": 1.0, "mS/m": 1e-3, "MS/m": 1e6}
POWER: Units = {"W": 1.0, "kW": 1e3, "MW": 1e6, "mW": 1e-3, "uW": 1e-6, "µW": 1e-6, "nW": 1e-9, "pW": 1e-12}
DENSITY: Units = {f"{unit}/{area}": watts for unit, watts in POWER.items() for area in ("m2", "m²")}
PER_METRE: Units = {"mohm/m": 1e-3, "ohm/m": 1.0, "mΩ/m": 1e-3, "Ω/m": 1.0}
PLAIN: Units = {"": 1.0}
_WAVELENGTHS: Units = {"wl": 1.0, "λ": 1.0, "lambda": 1.0}
_COMPLEX = re.compile(
    r"(.*?[0-9.,])\s*([+-])\s*(?:j\s*([0-9][0-9.,e+-]*)|([0-9][0-9.,e+-]*)\s*j)\s*(.*)", re.I
)


def flag(example: str, help: str, *names: str) -> Any:
    """An option whose placeholder is an example of its value."""
    return typer.Option(*names, metavar=example, help=help, show_default=True)


Frequency = Annotated[str | None, flag("900MHz", "Frequency.", "--freq")]
Wavelength = Annotated[str | None, flag("2cm", "Wavelength in free space, in place of --freq.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON, in SI units and degrees.")]
Plot = Annotated[Path | None, flag("FILE", "Draw a plot: .png, .svg or .pdf.")]


def one_of(**flags: object) -> None:
    if sum(value is not None for value in flags.values()) != 1:
        names = (name if name.isupper() else f"--{name.replace('_', '-')}" for name in flags)
        raise InputError(Message("antenna.one_of", flags=", ".join(names)))


def not_negative(text: str, units: Units, name: str, default_unit: str | None = None) -> float:
    value = parse_quantity(text, units, name, default_unit)
    if value < 0:
        raise InputError(Message("antenna.negative", name=name, text=text))
    return value


def free_space(frequency: str | None, wavelength: str | None) -> float | None:
    """The wavelength, from whichever of the two flags was given."""
    if frequency is None and wavelength is None:
        return None
    one_of(freq=frequency, wavelength=wavelength)
    if frequency is not None:
        return SPEED_OF_LIGHT / parse_positive(frequency, FREQUENCY, "--freq")
    return parse_positive(wavelength or "", LENGTH, "--wavelength")


def needed(wavelength: float | None, by: Message | str) -> float:
    if wavelength is None:
        raise InputError(Message("antenna.needs_wave", by=by))
    return wavelength


def _written_in(text: str, units: Units) -> bool:
    return text.strip().lower().endswith(tuple(unit.lower() for unit in units))


def in_wavelengths(text: str, wavelength: float | None, name: str) -> float:
    """A length written as `0.25wl`, or in metres where the wavelength is known."""
    value = not_negative(text, {**_WAVELENGTHS, **LENGTH}, name)
    return value if _written_in(text, _WAVELENGTHS) else value / needed(wavelength, f"{name} {text}")


def _from_decibels(text: str, offsets: Units, name: str) -> float:
    unit = next(each for each in offsets if _written_in(text, {each: 1}))
    decibels = parse_quantity(text, dict.fromkeys(offsets, 1.0), name) + offsets[unit]
    if abs(decibels) > 300:
        raise InputError(Message("antenna.decibels", name=name, text=text))
    return float(10 ** (decibels / 10))


def parse_gain(text: str, name: str) -> float:
    """`3dBi`, `0.85dBd`, or the plain ratio `2x`. A bare number could be either, and is refused."""
    from labctl.theory.parameters.pattern import HALF_WAVE_DIRECTIVITY

    offsets = {"dBi": 0.0, "dBd": 10 * math.log10(HALF_WAVE_DIRECTIVITY)}
    if _written_in(text, offsets):
        return _from_decibels(text, offsets, name)
    return parse_positive(text, dict.fromkeys([*offsets, "x"], 1.0), name)


def parse_power(text: str, name: str) -> float:
    offsets = {"dBm": -30.0, "dBW": 0.0}
    if _written_in(text, offsets):
        return _from_decibels(text, offsets, name)
    return parse_positive(text, {**POWER, **dict.fromkeys(offsets, 1.0)}, name)


def parse_share(text: str, name: str) -> float:
    """`80%` or `0.8`."""
    share = parse_positive(text, {"%": 0.01, **PLAIN}, name)
    if share > 1:
        raise InputError(Message("antenna.share", name=name, text=text))
    return share


def parse_impedance(text: str, name: str) -> complex:
    """`52.7-j90.5ohm`, `52.7-90.5j` or `66.9ohm`."""
    match = _COMPLEX.fullmatch(text.strip().replace("−", "-"))
    if match is None:
        return complex(not_negative(text, OHM, name, "ohm"))
    reactance = parse_quantity(match[2] + (match[3] or match[4]) + match[5], OHM, name, "ohm")
    return complex(not_negative(match[1], OHM, name, "ohm"), reactance)
