"""`labctl antenna pattern` and `dish`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from labctl.cli.antenna import inputs
from labctl.cli.antenna.inputs import Frequency, Json, Plot, Wavelength, flag
from labctl.cli.antenna.results import ResultLine, angle, show
from labctl.errors import InputError
from labctl.language import Message
from labctl.units import LENGTH, parse_positive

if TYPE_CHECKING:
    from labctl.theory.parameters.beam import Cut
    from labctl.theory.parameters.pattern import Pattern

_HEADINGS = {"cut": "Pattern", "elevation": "Elevation cut (θ)", "azimuth": "Azimuth cut (φ)"}


def _cut_lines(cut: "Cut", plane: str = "") -> list[ResultLine]:
    from labctl.theory.parameters.beam import beam

    found = beam(cut)
    peak = "Peak's angle from z" if plane == "elevation" else "Peak's angle"
    lines = [
        angle("direction", peak, found.direction),
        angle("half_power_width", "Half-power width", found.half_power_width),
        angle("first_null_width", "Width between first nulls", found.first_null_width),
        ResultLine("side_lobe_db", "Highest side lobe", found.side_lobe_db, "dB"),
        ResultLine("front_to_back_db", "Front-to-back ratio", found.front_to_back_db, "dB"),
    ]
    if not plane:
        return lines
    return [line._replace(key=f"{plane}_{line.key}", label=f"{line.label}, {plane} cut") for line in lines]


def _sphere_lines(pattern: "Pattern", efficiency: float) -> list[ResultLine]:
    from labctl.theory.parameters.pattern import dbd, dbi, gain

    realised = gain(max(pattern.directivity, 1), efficiency)
    return [
        ResultLine("solid_angle_sr", "Beam solid angle", pattern.solid_angle, "sr"),
        ResultLine("directivity", "Directivity", pattern.directivity),
        ResultLine("gain", "Gain", realised),
        ResultLine("gain_dbi", "Gain over isotropic", dbi(realised), "dBi"),
        ResultLine("gain_dbd", "Gain over a half-wave dipole", dbd(realised), "dBd"),
    ]


def pattern(
    table: Annotated[
        Path | None, typer.Argument(metavar="TABLE", help="A table of theta_deg (and phi_deg) or angle_deg.")
    ] = None,
    dipole: Annotated[
        str | None, flag("0.5wl", "A thin dipole's whole length; 0wl is the short one.")
    ] = None,
    sine: Annotated[str | None, flag("N", "The field pattern sin^N θ.")] = None,
    efficiency: Annotated[str, flag("80%", "Radiation efficiency, for the gain.")] = "100%",
    frequency: Frequency = None,
    wavelength: Wavelength = None,
    plot: Plot = None,
    as_json: Json = False,
) -> None:
    """Directivity, gain, beam widths, side lobes and front-to-back ratio of a pattern.

    A table's levels are in a column named field, power, level_db or gain_dbi.
    """
    import numpy as np

    from labctl.cli.antenna.pattern_table import read_pattern
    from labctl.theory.parameters.beam import Cut
    from labctl.theory.parameters.dipole import dipole_field
    from labctl.theory.parameters.pattern import Pattern

    inputs.one_of(TABLE=table, dipole=dipole, sine=sine)
    share = inputs.parse_share(efficiency, "--efficiency")
    if table is not None:
        found = read_pattern(table)
    elif dipole is not None:
        length = inputs.in_wavelengths(dipole, inputs.free_space(frequency, wavelength), "--dipole")
        found = Pattern.from_field(lambda theta, _: dipole_field(theta, length))
    else:
        exponent = inputs.not_negative(sine or "", inputs.PLAIN, "--sine")
        found = Pattern.from_field(lambda theta, _: np.sin(theta) ** exponent)

    warnings = []
    if isinstance(found, Cut):
        cuts, lines = {"cut": found}, _cut_lines(found)
        warnings.append(Message("antenna.one_cut"))
    else:
        cuts = {"elevation": found.elevation_cut()}
        if found.power.shape[1] > 1:
            cuts["azimuth"] = found.azimuth_cut()
        elif table is not None:
            warnings.append(Message("antenna.no_phi"))
        if found.over_ground:
            warnings.append(Message("antenna.over_ground"))
        lines = _sphere_lines(found, share)
        lines += [line for plane, cut in cuts.items() for line in _cut_lines(cut, plane)]
    if plot is not None:
        from labctl.cli.antenna import plots

        plots.polar(plot, {_HEADINGS[name]: cut for name, cut in cuts.items()})
    show([lines], as_json, warnings)


def dish(
    diameter: Annotated[str, flag("3m", "Diameter of the rim.")],
    depth: Annotated[str | None, flag("50cm", "Depth at the centre.")] = None,
    efficiency: Annotated[str | None, flag("55%", "Aperture efficiency; the course's is 61 %.")] = None,
    frequency: Frequency = None,
    wavelength: Wavelength = None,
    plot: Plot = None,
    as_json: Json = False,
) -> None:
    """Focus, gain and beam widths of a parabolic dish."""
    import numpy as np

    from labctl.theory.parameters import dish as theory
    from labctl.theory.parameters.values import to_db

    size, wave = parse_positive(diameter, LENGTH, "--diameter"), inputs.free_space(frequency, wavelength)
    share = theory.COURSE_EFFICIENCY if efficiency is None else inputs.parse_share(efficiency, "--efficiency")
    lines = []
    if depth is not None:
        focus = theory.focal_length(size, parse_positive(depth, LENGTH, "--depth"))
        lines += [
            ResultLine("focal_length_m", "Focal length", focus, "m"),
            ResultLine("focal_ratio", "F/D", focus / size),
            angle("rim_angle", "Axis to rim, from the focus", theory.rim_angle(focus / size)),
        ]
    if wave is not None:
        nulls = theory.first_null_width(size, wave)
        lines += [
            ResultLine("gain_dbi", "Gain", to_db(theory.dish_gain(size, wave, share)), "dBi"),
            angle("half_power_width", "Half-power width", theory.half_power_width(size, wave)),
            angle("first_null", "Axis to the first null", nulls / 2),
            angle("first_null_width", "Width between first nulls", nulls),
        ]
    if not lines:
        raise InputError(Message("antenna.dish"))
    if plot is not None:
        from labctl.cli.antenna import plots

        wave = inputs.needed(wave, "--plot")
        theta = np.linspace(-1, 1, 801) * min(2 * float(nulls), np.pi / 2)
        level = np.maximum(to_db(theory.dish_field(theta, size, wave) ** 2), -45)
        curves = {"Even illumination": (np.degrees(theta), level)}
        plots.lines(plot, "Angle from the axis (°)", {"Relative power (dB)": curves})
    show([lines], as_json)
