"""Item 1.6's formulas, with one row worked through."""

import cmath
import math
from collections.abc import Iterator

from labctl.dataset import Noted, Trace, Width
from labctl.reduction.formulas import toward_generator
from labctl.reduction.results import Result
from labctl.report.data import CM, MHZ, AntennaData, Measurement, ReportData
from labctl.report.document import Block, FormulaLine, Formulas, Text, paragraph
from labctl.report.sections.readings import typed_decimals
from labctl.report.words import Words
from labctl.rounding import fixed
from labctl.units import SPEED_OF_LIGHT

_TO_IMPEDANCE = r"Z = Z_0 \frac{1 + \Gamma}{1 - \Gamma}"


def _unit(name: str) -> str:
    return rf"\,\text{{{name}}}"


def _rectangular(value: complex, decimals: int) -> str:
    real, imaginary = (round(part, decimals) + 0.0 for part in (value.real, value.imag))
    return f"{real:.{decimals}f} {'-' if imaginary < 0 else '+'} j{abs(imaginary):.{decimals}f}"


def _term(value: float) -> str:
    """A position, in brackets if it is negative."""
    return (
        f"({text})" if (text := fixed(value / CM, typed_decimals([value / CM], 3))).startswith("-") else text
    )


def _impedance_step(words: Words, point: Measurement) -> FormulaLine:
    gamma, impedance = point.result.reflection or 0j, point.result.impedance or 0j
    fraction = rf"\frac{{{_rectangular(1 + gamma, 4)}}}{{{_rectangular(1 - gamma, 4)}}}"
    worked = rf"{point.z0:g} \cdot {fraction} = ({_rectangular(impedance, 2)}){_unit('Ω')}"
    return FormulaLine(words("step_impedance"), _TO_IMPEDANCE, worked)


def _ratio(name: str, vswr: float, db: float, seen: object) -> str:
    """S from the dB as they were typed. Where S was typed too and is the one used, the two agree only nearly."""
    typed = seen.written[1] if isinstance(seen, Noted) and seen.written else db
    sign = "=" if math.isclose(typed, db) else r"\approx"
    return rf"S_{name} = 10^{{{fixed(typed, typed_decimals([typed], 2))}/20}} {sign} {vswr:.3f}"


def _magnitude_steps(words: Words, point: Measurement) -> Iterator[FormulaLine]:
    """From the VSWRs as read to the load's own."""
    result, s, load = point.result, words("subscript_short"), words("subscript_load")
    read = {
        name: (wave.vswr, wave.vswr_db, wave.rho)
        for name, wave in ((s, result.short), (load, result.load))
        if wave and wave.vswr
    }
    both, seen = r" \qquad ".join, {s: result.point.short, load: result.point.load}
    yield FormulaLine(
        words("step_ratio"),
        r"S = 10^{\text{dB}/20}",
        both(_ratio(name, vswr, db or 0.0, seen[name]) for name, (vswr, db, _) in read.items()),
    )
    yield FormulaLine(
        words("step_rho"),
        r"\rho = \frac{S - 1}{S + 1}",
        both(
            rf"\rho_{n} = \frac{{{v - 1:.3f}}}{{{v + 1:.3f}}} = {rho:.4f}" for n, (v, _, rho) in read.items()
        ),
    )
    magnitude, rho = abs(result.reflection or 0), read[load][2]
    if s in read:
        loss = rf"-10 \, \log_{{10}} \, {read[s][2]:.4f} = {result.loss_db:.3f}{_unit('dB')}"
        yield FormulaLine(words("step_loss"), rf"A = -10 \, \log_{{10}} \, \rho_{s}", loss)
        ratio = rf"\frac{{{rho:.4f}}}{{{read[s][2]:.4f}}} = {magnitude:.4f}"
        yield FormulaLine(words("step_corrected"), rf"|\Gamma| = \frac{{\rho_{load}}}{{\rho_{s}}}", ratio)
    elif result.loss_db is not None:
        product = rf"{rho:.4f} \cdot 10^{{{result.loss_db:g}/10}} = {magnitude:.4f}"
        yield FormulaLine(words("step_given_loss"), rf"|\Gamma| = \rho_{load} \cdot 10^{{A/10}}", product)
    else:
        yield FormulaLine(words("step_uncorrected"), rf"|\Gamma| = \rho_{load}", f"{magnitude:.4f}")
    yield FormulaLine(
        words("step_vswr"),
        r"S_{\text{corr}} = \frac{1 + |\Gamma|}{1 - |\Gamma|}",
        rf"\frac{{{1 + magnitude:.4f}}}{{{1 - magnitude:.4f}}} = {result.vswr_corrected:.3f}",
    )


def _phase_steps(data: ReportData, point: Measurement) -> Iterator[FormulaLine]:
    """From the two minima to Γ."""
    words, result = data.words, point.result
    scale = result.point.scale or data.reduction.scale or "toward-generator"
    ends = [(words("subscript_load"), result.load), (words("subscript_short"), result.short)]
    (first, a), (second, b) = (
        (name, (wave and wave.minimum) or 0.0) for name, wave in ends[:: toward_generator(scale)]
    )
    shift, wavelength, gamma = result.shift or 0.0, result.wavelength or 1.0, result.reflection or 0j
    halves = round((shift - (a - b)) / (wavelength / 2))
    folded = rf"{'-' if halves < 0 else '+'} {abs(halves)} \cdot {wavelength / 2 / CM:.3f}"
    yield FormulaLine(
        words("step_shift"),
        rf"d = x_{first} - x_{second} + n \frac{{\lambda}}{{2}}",
        f"{_term(a)} - {_term(b)} {folded} = {fixed(shift / CM, 3)}{_unit('cm')}",
    )
    degrees = round(math.degrees(cmath.phase(-gamma)), 2)
    exponent = rf"{'-' if degrees < 0 else ''}j {abs(degrees):.2f}\text{{°}}"
    yield FormulaLine(
        words("step_reflection"),
        r"\Gamma = -|\Gamma| \, e^{j 4 \pi d / \lambda}",
        rf"-{abs(gamma):.4f} \, e^{{{exponent}}} = {_rectangular(gamma, 4)}",
    )


def _line_steps(data: ReportData, point: Measurement) -> Iterator[FormulaLine]:
    words, given = data.words, point.result.point
    length = f"{(point.result.wavelength or 0) / CM:.3f}{_unit('cm')}"
    if given.wavelength or not given.frequency:
        yield FormulaLine(words("step_given_wavelength"), r"\lambda", length)
    else:
        quotient = (
            rf"\frac{{{SPEED_OF_LIGHT:.0f}{_unit('m/s')}}}{{{given.frequency / MHZ:.7g}{_unit('MHz')}}}"
        )
        yield FormulaLine(words("step_wavelength"), r"\lambda = \frac{c}{f}", f"{quotient} = {length}")
    observed = [end for each in data.dataset.points for end in (each.short, each.load)]
    methods = {each.method for each in observed if isinstance(each, Trace)}
    if "double-minimum" in methods or any(isinstance(each, Width) for each in observed):
        yield FormulaLine(words("step_width"), r"S = \sqrt{1 + \frac{1}{\sin^2 (\pi w / \lambda)}}")
    if methods & {"fit", "scan"}:
        yield FormulaLine(
            words("step_fit"), r"|V|^2 \propto 1 + \rho^2 - 2 \rho \, \cos \, \frac{4 \pi (x - x_0)}{\lambda}"
        )
    yield from _magnitude_steps(words, point)
    yield from _phase_steps(data, point)


def _drawbacks(result: Result) -> tuple[bool, bool, bool]:
    """What makes a row a poor example: a flag, no loss to correct, or a Γ too near the real axis to show its turn."""
    return bool(result.flags), result.loss_db is None, abs((result.reflection or 0).imag) < 0.2


def worked_point(data: ReportData) -> tuple[AntennaData, Measurement] | None:
    """The first row that shows every step, of the unflagged ones if there are any."""
    own = (
        (a, each._replace(result=each.result if data.by_analyser else each.result.handout))
        for a in data.antennas
        for each in a.measurements
    )
    rows = [
        (a, p)
        for a, p in own
        if p.frequency and p.result.impedance is not None and (data.by_analyser or p.result.shift is not None)
    ]
    return min(rows, key=lambda row: _drawbacks(row[1].result), default=None)


def worked_row(data: ReportData) -> Iterator[Block]:
    words, analyser = data.words, data.by_analyser
    if (worked := worked_point(data)) is None:
        return
    antenna, point = worked
    if not analyser:
        by_short, given = point.result.short and point.result.short.vswr, point.result.loss_db is not None
        way = "short" if by_short else "given" if given else "none"
        yield from paragraph(words("about_loss"), words(f"about_loss_{way}"))
    yield Text(
        words("worked_analyser" if analyser else "worked", antenna=antenna.name, frequency=point.frequency)
    )
    yield Formulas([*(() if analyser else _line_steps(data, point)), _impedance_step(words, point)])
