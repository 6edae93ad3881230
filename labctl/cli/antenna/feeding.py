"""`labctl antenna efficiency`, `line` and `bandwidth`."""

import cmath
from typing import Annotated, Literal

import typer

from labctl.cli.antenna import inputs
from labctl.cli.antenna.inputs import Frequency, Json, Plot, Wavelength, flag
from labctl.cli.antenna.results import ResultLine, angle, show
from labctl.language import Message
from labctl.units import DECIBEL, FREQUENCY, LENGTH, OHM, SPEED_OF_LIGHT, parse_positive


def efficiency(
    kind: Annotated[
        Literal["monopole", "dipole"], typer.Argument(metavar="KIND", help="The short antenna's kind.")
    ],
    length: Annotated[str, flag("4m", "A monopole's height, or a dipole's whole length.")],
    diameter: Annotated[str, flag("2mm", "Diameter of the wire.")],
    conductivity: Annotated[
        str | None, flag("35MS/m", "The wire's conductivity; by default copper's.")
    ] = None,
    dc_resistance: Annotated[str | None, flag("5mohm/m", "The wire's DC resistance, if it is known.")] = None,
    ground_resistance: Annotated[str, flag("0.29ohm", "Ground and other loss at the feed.")] = "0ohm",
    frequency: Frequency = None,
    wavelength: Wavelength = None,
    as_json: Json = False,
) -> None:
    """Skin effect, radiation efficiency and gain of a short antenna.

    The course has the feed's current flow in the whole wire. It really tapers to the tip, which cuts the wire's
    loss to a third. Both are shown.
    """
    from labctl.theory.parameters import dipole
    from labctl.theory.parameters import efficiency as theory
    from labctl.theory.parameters.pattern import dbi, gain

    wave = inputs.needed(inputs.free_space(frequency, wavelength), Message("quantity.efficiency"))
    f, size = SPEED_OF_LIGHT / wave, inputs.in_wavelengths(length, wave, "--length")
    wire = parse_positive(diameter, LENGTH, "--diameter")
    sigma = theory.COPPER
    if conductivity is not None:
        sigma = parse_positive(conductivity, inputs.CONDUCTIVITY, "--conductivity")
    per_metre = float(theory.dc_resistance(wire, sigma))
    if dc_resistance is not None:
        per_metre = parse_positive(dc_resistance, inputs.PER_METRE, "--dc-resistance")
    other = inputs.not_negative(ground_resistance, OHM, "--ground-resistance", "ohm")
    if kind == "monopole":
        radiation, directivity = dipole.short_monopole_resistance(size), 3.0
    else:
        radiation, directivity = dipole.short_dipole_resistance(size), 1.5
    lines = [
        ResultLine("radiation_resistance_ohm", "Radiation resistance", radiation, "Ω"),
        ResultLine("skin_depth_m", "Skin depth", theory.skin_depth(f, sigma), "m"),
    ]
    for key, way, ratio, taper in (
        ("course_", "as the course does it", theory.course_skin_ratio(wire, f, sigma), 1.0),
        ("", "exact skin, tapering current", theory.skin_ratio(wire, f, sigma), theory.TAPER),
    ):
        loss = per_metre * size * wave * ratio * taper + other
        share = theory.radiation_efficiency(radiation, loss)
        lines += [
            ResultLine(f"{key}skin_ratio", f"Rac/Rdc, {way}", ratio),
            ResultLine(f"{key}loss_resistance_ohm", f"Loss resistance, {way}", loss, "Ω"),
            ResultLine(f"{key}efficiency_percent", f"Efficiency, {way}", 100 * share, "%"),
            ResultLine(f"{key}gain_dbi", f"Gain, {way}", dbi(gain(directivity, share)), "dBi"),
        ]
    show([lines], as_json)


def line(
    load: Annotated[str, flag("52.7-j90.5ohm", "The antenna's impedance.")],
    z0: Annotated[str, flag("52ohm", "Impedance of the line and of the source.")] = "50ohm",
    length: Annotated[str, flag("10m", "Length of the line; 0.8wl is in its own wavelengths.")] = "0wl",
    velocity: Annotated[str, flag("66%", "Its velocity factor.")] = "100%",
    loss: Annotated[str, flag("0.45dB", "Its matched loss, one way.")] = "0dB",
    power: Annotated[str | None, flag("1kW", "Power available from the source.")] = None,
    frequency: Frequency = None,
    wavelength: Wavelength = None,
    plot: Plot = None,
    as_json: Json = False,
) -> None:
    """Input impedance, VSWR, return loss and delivered power of a feed line."""
    import numpy as np

    from labctl.theory.parameters import feed_line as theory

    z, ohms = inputs.parse_impedance(load, "--load"), parse_positive(z0, OHM, "--z0", "ohm")
    wave, factor = inputs.free_space(frequency, wavelength), inputs.parse_share(velocity, "--velocity")
    turns = inputs.in_wavelengths(length, wave and wave * factor, "--length")
    lost = inputs.not_negative(loss, DECIBEL, "--loss")
    gamma, seen = theory.reflection(z, ohms), theory.input_impedance(z, turns, ohms, lost)
    at_input = theory.input_reflection(gamma, turns, lost)
    lines = [
        ResultLine("r_ohm", "Input resistance", np.round(seen.real, 9), "Ω"),
        ResultLine("x_ohm", "Input reactance", np.round(seen.imag, 9), "Ω"),
        ResultLine("reflection", "|Γ| at the load", abs(gamma)),
        angle("reflection", "Angle of Γ at the load", cmath.phase(gamma) if gamma else None),
        ResultLine("vswr", "VSWR at the load", theory.vswr(gamma)),
        ResultLine("input_vswr", "VSWR at the input", theory.vswr(at_input)),
        ResultLine("return_loss_db", "Return loss at the load", theory.return_loss_db(gamma), "dB"),
        ResultLine("mismatch_loss_db", "Mismatch loss", theory.mismatch_loss_db(gamma), "dB"),
    ]
    if power is not None:
        delivered = theory.delivered_power(inputs.parse_power(power, "--power"), gamma, lost)
        lines.append(ResultLine("delivered_w", "Power delivered", delivered, "W"))
    if plot is not None:
        from labctl.cli.antenna import plots

        along = np.linspace(0, min(turns, 5) or 0.5, 1001)
        found = theory.input_impedance(z, along, ohms, lost * along / (turns or np.inf))
        curves = {"R": (along, found.real), "X": (along, found.imag)}
        plots.lines(plot, "Distance from the load (λ in the line)", {"Impedance toward the load (Ω)": curves})
    show([lines], as_json)


def bandwidth(
    low: Annotated[str, flag("195MHz", "The band's lower edge.")],
    high: Annotated[str, flag("205MHz", "Its upper edge.")],
    as_json: Json = False,
) -> None:
    """A band as a percentage and as a ratio."""
    from labctl.theory.parameters.bandwidth import band_ratio, fractional_bandwidth

    edges = parse_positive(low, FREQUENCY, "--low"), parse_positive(high, FREQUENCY, "--high")
    lines = [
        ResultLine("percent", "Bandwidth", 100 * fractional_bandwidth(*edges), "%"),
        ResultLine("ratio", "Ratio of the edges", band_ratio(*edges), ": 1"),
    ]
    show([lines], as_json)
