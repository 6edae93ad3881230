"""`labctl antenna polarisation`, `aperture` and `link`."""

import math
from typing import Annotated

from labctl.cli.antenna import inputs
from labctl.cli.antenna.inputs import Frequency, Json, Plot, Wavelength, flag
from labctl.cli.antenna.results import ResultLine, angle, show
from labctl.errors import InputError
from labctl.language import Message
from labctl.units import LENGTH, OHM, parse_positive, parse_quantity

_FIELD = {"V/m": 1.0, "mV/m": 1e-3, "uV/m": 1e-6, "µV/m": 1e-6, **inputs.PLAIN}
_CIRCULAR = {"right": (1.0, 1.0, -math.pi / 2), "left": (1.0, 1.0, math.pi / 2)}


def _receiver(text: str) -> tuple[float, float, float]:
    if text.lower() in _CIRCULAR:
        return _CIRCULAR[text.lower()]
    tilt = parse_quantity(text, inputs.ANGLE, "--antenna (right, left, 45deg)")
    return abs(math.cos(tilt)), abs(math.sin(tilt)), 0.0 if math.sin(2 * tilt) >= 0 else math.pi


def polarisation(
    e_theta: Annotated[str, flag("1V/m", "Amplitude of Eθ.")],
    e_phi: Annotated[str, flag("1V/m", "Amplitude of Eφ.")],
    phase: Annotated[str, flag("-90deg", "By how much Eφ leads Eθ; negative if it lags.")] = "0deg",
    antenna: Annotated[
        str | None, flag("45deg", "Receiver: right, left, or a linear one's tilt from θ.")
    ] = None,
    plot: Plot = None,
    as_json: Json = False,
) -> None:
    """The polarisation ellipse of a wave, and the loss into a receiving antenna."""
    from labctl.theory.parameters.polarisation import Wave, ellipse, polarisation_match
    from labctl.theory.parameters.values import to_db

    given = (
        inputs.not_negative(e_theta, _FIELD, "--e-theta"),
        inputs.not_negative(e_phi, _FIELD, "--e-phi"),
        parse_quantity(phase, inputs.ANGLE, "--phase"),
    )
    found = ellipse(Wave(*given))
    shape = "linear" if found.sense == "linear" else "circular" if math.isnan(found.tilt) else "elliptical"
    lines = [
        ResultLine("shape", "Shape", shape),
        ResultLine("sense", "Hand", None if shape == "linear" else found.sense),
        angle("tilt", "Tilt from θ toward φ", found.tilt),
        ResultLine("axial_ratio", "Axial ratio", found.axial_ratio),
        ResultLine("axial_ratio_db", "Axial ratio in dB", 2 * to_db(found.axial_ratio), "dB"),
        ResultLine("major_v_per_m", "Semi-major axis", found.major, "V/m"),
        ResultLine("minor_v_per_m", "Semi-minor axis", found.minor, "V/m"),
    ]
    if antenna is not None:
        share = polarisation_match(Wave(*given), Wave(*_receiver(antenna)))
        lines.append(ResultLine("match", "Share of the power received", share))
        lines.append(ResultLine("mismatch_loss_db", "Polarisation loss", 0 - to_db(share), "dB"))
    if plot is not None:
        from labctl.cli.antenna import plots

        heading = "Linear" if shape == "linear" else f"{str(found.sense).title()}-handed {shape}"
        plots.ellipse(plot, *given, heading)
    show([lines], as_json)


def aperture(
    gain: Annotated[str, flag("3dBi", "Gain, in dBi or dBd, or as a ratio like 1.5x.")],
    resistance: Annotated[str | None, flag("50ohm", "Feed resistance, for the effective height.")] = None,
    density: Annotated[str | None, flag("6pW/m2", "Power density of the arriving wave.")] = None,
    frequency: Frequency = None,
    wavelength: Wavelength = None,
    as_json: Json = False,
) -> None:
    """Effective area and height, received power and open-circuit voltage."""
    from labctl.theory.parameters import aperture as theory
    from labctl.theory.parameters.link import captured_power

    wave = inputs.needed(inputs.free_space(frequency, wavelength), Message("quantity.effective area"))
    area = theory.effective_area(inputs.parse_gain(gain, "--gain"), wave)
    lines = [
        ResultLine("area_m2", "Effective area", area, "m²"),
        ResultLine("area_wavelengths2", "Effective area in wavelengths", area / wave**2, "λ²"),
    ]
    ohms = None if resistance is None else parse_positive(resistance, OHM, "--resistance", "ohm")
    if ohms is not None:
        lines.append(ResultLine("height_m", "Effective height", theory.effective_height(area, ohms), "m"))
    if density is not None:
        arriving = parse_positive(density, inputs.DENSITY, "--density")
        lines.append(ResultLine("power_w", "Power into a matched load", captured_power(arriving, area), "W"))
        if ohms is not None:
            voltage = theory.open_circuit_voltage(arriving, area, ohms)
            lines.append(ResultLine("voltage_v", "Open-circuit voltage, rms", voltage, "V"))
    show([lines], as_json)


def link(
    distance: Annotated[str, flag("1km", "Distance between the antennas.")],
    power: Annotated[str | None, flag("10W", "Power into the transmitting antenna.")] = None,
    density: Annotated[str | None, flag("6pW/m2", "Power density wanted, in place of --power.")] = None,
    gain: Annotated[str, flag("20dBi", "Gain of the transmitting antenna.")] = "0dBi",
    receiver_gain: Annotated[str | None, flag("3dBi", "Gain of the receiving antenna.")] = None,
    area: Annotated[str | None, flag("10m2", "Capture area, in place of --receiver-gain.")] = None,
    tilt: Annotated[str | None, flag("45deg", "Angle between that area's normal and the wave.")] = None,
    frequency: Frequency = None,
    wavelength: Wavelength = None,
    as_json: Json = False,
) -> None:
    """Power density, field strength and received power in free space (Friis)."""
    from labctl.theory.parameters import link as theory
    from labctl.theory.parameters.aperture import effective_area
    from labctl.theory.parameters.values import to_db

    inputs.one_of(power=power, density=density)
    if (tilt is not None and area is None) or (area is not None and receiver_gain is not None):
        raise InputError(Message("antenna.receiver"))
    r, g = parse_positive(distance, LENGTH, "--distance"), inputs.parse_gain(gain, "--gain")
    wave = inputs.free_space(frequency, wavelength)
    if power is not None:
        sent = inputs.parse_power(power, "--power")
    else:
        wanted = parse_positive(density or "", inputs.DENSITY, "--density")
        sent = float(theory.power_for_density(wanted, r, g))
    arriving = theory.power_density(sent, r, g)
    electric, magnetic = theory.electric_field(arriving), theory.magnetic_field(arriving)
    lines = [
        ResultLine("power_w", "Transmitted power", sent, "W"),
        ResultLine("density_w_per_m2", "Power density", arriving, "W/m²"),
    ]
    for measure, factor in (("rms", 1), ("peak", math.sqrt(2))):
        lines.append(ResultLine(f"e_{measure}_v_per_m", f"E, {measure}", factor * electric, "V/m"))
        lines.append(ResultLine(f"h_{measure}_a_per_m", f"H, {measure}", factor * magnetic, "A/m"))
    if wave is not None:
        loss = theory.path_loss_db(r, wave)
        lines.append(ResultLine("path_loss_db", "Path loss between isotropic antennas", loss, "dB"))
    capture = None if area is None else parse_positive(area, inputs.AREA, "--area")
    if receiver_gain is not None:
        receiving = inputs.parse_gain(receiver_gain, "--receiver-gain")
        capture = float(effective_area(receiving, inputs.needed(wave, "--receiver-gain")))
    if capture is not None:
        tilted = parse_quantity(tilt or "0deg", inputs.ANGLE, "--tilt")
        received = sent * theory.received_share(r, capture, g, tilted)
        lines.append(ResultLine("received_w", "Received power", received, "W"))
        lines.append(ResultLine("received_dbm", "Received level", to_db(received) + 30, "dBm"))
    show([lines], as_json)
