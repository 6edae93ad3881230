"""`labctl antenna ground`, `height` and `earth`."""

import cmath
import math
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from labctl.cli.antenna import inputs
from labctl.cli.antenna.inputs import Frequency, Json, Plot, Wavelength, flag
from labctl.cli.antenna.results import ResultLine, angle, show
from labctl.errors import InputError
from labctl.language import Message
from labctl.units import LENGTH, SPEED_OF_LIGHT, parse_positive, parse_quantity

if TYPE_CHECKING:
    from labctl.theory.parameters.pattern import PatternFunction

Orientation = Literal["vertical", "horizontal"]
_LONGEST = 0.1
"""In wavelengths: beyond it, no dipole's current is near uniform. It is by judgement."""
_LOWEST = 0.2
"""In wavelengths: below it, lossy ground changes the dipole's current. It is by judgement."""


def _perfect(
    orientation: Orientation, height: float, length: float | None
) -> tuple[list[ResultLine], "PatternFunction"]:
    from labctl.theory.parameters import perfect_ground as theory
    from labctl.theory.parameters.values import to_db

    vertical = orientation == "vertical"
    directivity = (theory.vertical_directivity if vertical else theory.horizontal_directivity)(height)
    lobes = (theory.vertical_lobes if vertical else theory.horizontal_lobes)(height)
    lines = [
        ResultLine("directivity", "Directivity", directivity),
        ResultLine("directivity_dbi", "Directivity over isotropic", to_db(directivity), "dBi"),
        ResultLine("lobes", "Lobes from zenith to horizon, about", int(lobes)),
    ]
    if length is not None:
        rr = (theory.vertical_resistance if vertical else theory.horizontal_resistance)(height, length)
        lines.append(ResultLine("radiation_resistance_ohm", "Radiation resistance, uniform current", rr, "Ω"))
    if vertical:
        return lines, lambda theta, _: theory.vertical_pattern(theta, height)
    return lines, lambda theta, phi: theory.horizontal_pattern(theta, phi, height)


def _lossy(
    orientation: Orientation, height: float, frequency: float, soil: tuple[float, float], grazing: str | None
) -> tuple[list[ResultLine], "PatternFunction"]:
    from labctl.theory.parameters import real_ground as theory

    earth, lines = theory.Ground(*soil), []
    if grazing is not None:
        found = theory.fresnel(parse_quantity(grazing, inputs.ANGLE, "--grazing"), frequency, earth)
        for name, value in found._asdict().items():
            lines.append(ResultLine(f"{name}_reflection", f"Reflection, {name} polarisation", abs(value)))
            lines.append(angle(f"{name}_phase", f"Its phase, {name} polarisation", cmath.phase(value)))
    if orientation == "vertical":
        return lines, lambda theta, _: theory.vertical_pattern(theta, height, frequency, earth)
    return lines, lambda theta, phi: theory.horizontal_pattern(theta, phi, height, frequency, earth)


def ground(
    orientation: Annotated[Orientation, typer.Argument(metavar="DIRECTION", help="The dipole's direction.")],
    height: Annotated[str, flag("0.25wl", "Height of its centre.")],
    length: Annotated[str | None, flag("0.02wl", "Its length, for Rr over a perfect plane.")] = None,
    permittivity: Annotated[str | None, flag("15", "Relative permittivity of real ground.")] = None,
    conductivity: Annotated[str | None, flag("5mS/m", "Conductivity of real ground.")] = None,
    grazing: Annotated[str | None, flag("10deg", "Give real ground's reflection at this angle.")] = None,
    frequency: Frequency = None,
    wavelength: Wavelength = None,
    plot: Plot = None,
    as_json: Json = False,
) -> None:
    """A short dipole over a perfect plane or over real ground."""
    import numpy as np

    from labctl.theory.parameters.beam import MAJOR_LOBE
    from labctl.theory.parameters.pattern import Pattern
    from labctl.theory.parameters.values import to_db

    wave = inputs.free_space(frequency, wavelength)
    above, warnings = inputs.in_wavelengths(height, wave, "--height"), []
    size = None if length is None else inputs.in_wavelengths(length, wave, "--length")
    if perfect := permittivity is None and conductivity is None and grazing is None:
        lines, power = _perfect(orientation, above, size)
        if size is not None and size > _LONGEST:
            warnings.append(Message("antenna.not_short", size=size))
    elif permittivity is None or conductivity is None or length is not None:
        raise InputError(Message("antenna.soil"))
    else:
        soil = (
            parse_positive(permittivity, inputs.PLAIN, "--permittivity"),
            inputs.not_negative(conductivity, inputs.CONDUCTIVITY, "--conductivity"),
        )
        hertz = SPEED_OF_LIGHT / inputs.needed(wave, Message("antenna.real_ground"))
        lines, power = _lossy(orientation, above, hertz, soil, grazing)
        if above < _LOWEST:
            warnings.append(Message("antenna.low"))

    def plane(phi: float) -> Pattern:
        return Pattern.from_power(lambda theta, _: power(theta, 0 * theta + phi), over_ground=True)

    across = plane(0)
    level = np.pad(across.power[:, 0], 1)
    tops = (level[1:-1] >= np.maximum(level[:-2], level[2:])) & (level[1:-1] >= MAJOR_LOBE)
    theta = across.theta[tops][-1:]
    lines.append(angle("elevation", "Elevation of the lowest major lobe", math.pi / 2 - theta[0]))
    if not perfect:
        gain = to_db(power(theta, 0 * theta))[0]
        lines.append(ResultLine("ground_gain_db", "Its level over the lone dipole's", gain, "dB"))
    if plot is not None:
        from labctl.cli.antenna import plots

        cuts = {"Elevation": across}
        if orientation == "horizontal":
            cuts = {"Across the wire": across, "Along the wire, to its own peak": plane(math.pi / 2)}
        plots.polar(plot, {name: each.elevation_cut() for name, each in cuts.items()}, upper=True)
    show([lines], as_json, warnings)


def height(
    height: Annotated[
        str | None, flag("0.5wl", "Height of its centre; by default 0 to 1 λ in steps.")
    ] = None,
    frequency: Frequency = None,
    wavelength: Wavelength = None,
    plot: Plot = None,
    as_json: Json = False,
) -> None:
    """The impedance of a thin half-wave dipole against its height over a perfect plane."""
    import numpy as np

    from labctl.theory.parameters.half_wave_over_plane import horizontal_impedance, vertical_impedance

    wave = inputs.free_space(frequency, wavelength)
    heights = [step / 20 for step in range(21)]
    if height is not None:
        heights = [inputs.in_wavelengths(height, wave, "--height")]
    rows = []
    for each in heights:
        row = [ResultLine("height_wavelengths", "Height", each, "λ")]
        upright = vertical_impedance(each) if each >= 0.25 else complex(math.nan, math.nan)
        for name, z in (("horizontal", horizontal_impedance(each)), ("vertical", upright)):
            row.append(ResultLine(f"{name}_r_ohm", f"R, {name}", np.round(z.real, 6), "Ω"))
            row.append(ResultLine(f"{name}_x_ohm", f"X, {name}", np.round(z.imag, 6), "Ω"))
        rows.append(row)
    if plot is not None:
        from labctl.cli.antenna import plots

        low, high = (np.linspace(start, max(1.5, *heights), 600) for start in (0, 0.25))
        curves = {
            "Horizontal": (low, horizontal_impedance(low)),
            "Vertical": (high, vertical_impedance(high)),
        }
        parts = {"R (Ω)": np.real, "X (Ω)": np.imag}
        panels = {y: {name: (x, part(z)) for name, (x, z) in curves.items()} for y, part in parts.items()}
        plots.lines(plot, "Height of the centre (λ)", panels)
    show(rows, as_json)


def earth(
    height1: Annotated[str, flag("1000m", "Height of the first antenna.")],
    height2: Annotated[str, flag("100m", "Height of the second.")],
    distance: Annotated[str, flag("50km", "Distance along the ground.")],
    radius: Annotated[str | None, flag("8504km", "The earth's effective radius; by default 6378 km.")] = None,
    as_json: Json = False,
) -> None:
    """Reflection point, grazing angle and divergence over a curved earth."""
    from labctl.theory.parameters.curved_earth import EARTH_RADIUS, bounce, horizon

    h1 = inputs.not_negative(height1, LENGTH, "--height1")
    h2 = inputs.not_negative(height2, LENGTH, "--height2")
    a = EARTH_RADIUS if radius is None else parse_positive(radius, LENGTH, "--radius")
    found = bounce(h1, h2, parse_positive(distance, LENGTH, "--distance"), a)
    lines = [
        ResultLine("d1_m", "First antenna to the reflection", found.d1, "m"),
        ResultLine("d2_m", "Reflection to the second antenna", found.d2, "m"),
        angle("grazing", "Grazing angle", found.grazing),
        ResultLine("divergence", "Divergence factor", found.divergence),
        ResultLine("path_difference_m", "Reflected path less the direct one", found.path_difference, "m"),
        ResultLine("horizon_m", "Longest line of sight", horizon(h1, h2, a), "m"),
    ]
    show([lines], as_json)
