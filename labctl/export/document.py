"""A reduction as plain data: what `--json` prints and the result files hold. Unknown is None."""

import math
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from labctl.arithmetic import check_arithmetic
from labctl.geometry import plane_text
from labctl.language import Language, Message
from labctl.reduction.results import Estimate, Grade, MeasuredResonance, Reduction, Result, Uncertainty

if TYPE_CHECKING:
    from labctl.comparison import Comparison, Entry

Fields = dict[str, Any]

OCCASIONAL = (
    "slip", "r_uncalibrated_ohm", "x_uncalibrated_ohm", "u_r_uncalibrated_ohm", "u_x_uncalibrated_ohm",
    "stated_verdict", "r_stated_ohm", "x_stated_ohm",
)  # fmt: skip
"""The fields of a row that most files have no use for."""


def results_document(
    reduction: Reduction, comparison: "Comparison | None" = None, language: Language = "en"
) -> Fields:
    """A `reduction` and its `comparison` as plain data: the object that `--json` prints.

    `docs/results.md` lists the fields. Only the sentences in it follow `language`.

    >>> reduction = labctl.reduce_dataset(labctl.read_path("data/sheets/simulated-sheet.csv"))
    >>> labctl.results_document(reduction)["rows"][0]["antenna"]
    'thin'
    """
    dataset = reduction.dataset
    rows = [_row(result, dataset.z0, language) for result in reduction.results]
    if comparison or dataset.geometries:
        for row, entry in zip(rows, comparison.entries if comparison else [None] * len(rows), strict=True):
            row |= _theory(entry)
    check = check_arithmetic(reduction)
    for index, (row, result) in enumerate(zip(rows, reduction.results, strict=True)):
        stated = result.point.stated and result.point.stated.in_ohms(result.point.z0 or dataset.z0)
        row["stated_verdict"] = check and check.rows[index]
        row |= _parts(stated.impedance if stated else None, "r_stated_ohm", "x_stated_ohm")
    notes = (*reduction.notes, *([check.message] if check and check.verdict == "right" else []))
    document = {
        "source": dataset.source,
        "simulated": dataset.simulated,
        "scale": reduction.scale,
        "scale_inferred": dataset.scale is None and reduction.scale is not None,
        "z0_ohm": dataset.z0,
        "rows": rows,
        "antennas": [_antenna(each, reduction, language) for each in reduction.resonances],
        "comparison": comparison and _comparison(comparison, language),
        "bench": reduction.grade and _bench(reduction.grade, language),
        "calibration": dataset.standards and dataset.standards.source,
        "stated_verdict": check and check.verdict,
        "tolerances": asdict(reduction.tolerances),
        "notes": [note.text(language) for note in notes],
        "warnings": [warning.text(language) for warning in all_warnings(reduction, comparison)],
    }
    if session := dataset.session:
        document |= {
            "complete": session.complete,
            "readings": session.readings,
            "bench_time_s": session.bench_time,
        }
    return document


def keys_of(message: Message) -> tuple[str, ...]:
    """A message's key, with the keys of the messages that it wraps."""
    inner = (value for value in message.values.values() if isinstance(value, Message))
    return (message.key, *(key for each in inner for key in keys_of(each)))


def all_warnings(reduction: Reduction, comparison: "Comparison | None") -> tuple[Message, ...]:
    """The reduction's warnings, a mistake in the sheet's own arithmetic, and the comparison's warnings."""
    check = check_arithmetic(reduction)
    mistake = [check.message] if check and check.verdict != "right" else []
    said = "sheets.ten_log" if check and check.verdict == "ten-log" else None  # once is enough
    others = (each for each in reduction.warnings if not said or said not in keys_of(each))
    return (*mistake, *others, *(comparison.warnings if comparison else ()))


def _parts(value: complex | None, real: str, imaginary: str) -> Fields:
    return {real: None if value is None else value.real, imaginary: None if value is None else value.imag}


def _row(result: Result, z0: float, language: Language) -> Fields:
    point, impedance, uncertainty = result.point, result.impedance, result.uncertainty
    return {
        "antenna": point.antenna,
        "frequency_hz": point.frequency,
        "r_ohm": None if impedance is None else impedance.real,
        "x_ohm": result.reactance if impedance is None else impedance.imag,
        "u_r_ohm": uncertainty and uncertainty.u_r,
        "u_x_ohm": uncertainty and uncertainty.u_x,
        "r_below_ohm": result.r_below,
        "vswr_measured": result.load and result.load.vswr,
        "vswr_corrected": result.vswr_corrected,
        "vswr_short": result.short and result.short.vswr,
        "loss_db": result.loss_db,
        **_parts(result.reflection, "reflection_re", "reflection_im"),
        "z0_ohm": point.z0 or z0,
        "wavelength_m": result.wavelength,
        "short_min_m": result.short and result.short.minimum,
        "load_min_m": result.load and result.load.minimum,
        "shift_m": result.shift,
        "stub_m": point.stub,
        **_uncertainty(uncertainty),
        "where": point.where and point.where.text(language),
        "flags": [flag.text(language) for flag in result.flags],
        "slip": result.slip and result.slip.kind,
        **_uncalibrated(result.uncalibrated),
    }


def _uncalibrated(result: Result | None) -> Fields:
    """The handout's own result, by the short alone, of a point that was calibrated."""
    impedance, uncertainty = (result.impedance, result.uncertainty) if result else (None, None)
    return {
        "r_uncalibrated_ohm": None if impedance is None else impedance.real,
        "x_uncalibrated_ohm": result and result.reactance if impedance is None else impedance.imag,
        "u_r_uncalibrated_ohm": uncertainty and uncertainty.u_r,
        "u_x_uncalibrated_ohm": uncertainty and uncertainty.u_x,
    }


def _bench(grade: Grade, language: Language) -> Fields:
    return {
        "good_to": grade.good_to,
        "limit": grade.limit,
        "shorts": grade.shorts,
        "ripple_rad": grade.ripple,
        "sentence": grade.sentence.text(language),
    }


def _uncertainty(u: Uncertainty | None) -> Fields:
    major, minor, angle = u.ellipse() if u else (None, None, None)
    budget = dict(u.budget) if u else {}
    return {
        "cov_rx_ohm2": u and u.covariance[0][1],
        "r_low95_ohm": u and u.r_interval[0],
        "r_high95_ohm": u and u.r_interval[1],
        "x_low95_ohm": u and u.x_interval[0],
        "x_high95_ohm": u and u.x_interval[1],
        "region95_major": major,
        "region95_minor": minor,
        "region95_angle_deg": angle and math.degrees(angle),
        "uncertainty_method": u and u.method,
        "largest_term": next(iter(budget), None),
        "budget": budget,
    }


def _theory(entry: "Entry | None") -> Fields:
    change = entry.change if entry else None
    return {
        **_parts(entry.theory if entry else None, "r_theory_ohm", "x_theory_ohm"),
        "u_theory_ohm": entry and entry.theory_uncertainty,
        "theory_distance": entry and entry.distance,
        "agrees": entry and entry.agrees,
        **_parts(change.measured if change else None, "r_change_ohm", "x_change_ohm"),
        **_parts(change.theory if change else None, "r_change_theory_ohm", "x_change_theory_ohm"),
    }


def _estimate(name: str, estimate: Estimate | None) -> Fields:
    return {name: estimate.value if estimate else None, f"u_{name}": estimate.u if estimate else None}


def _antenna(resonance: MeasuredResonance, reduction: Reduction, language: Language) -> Fields:
    geometry = reduction.dataset.geometries.get(resonance.antenna)
    return {
        "antenna": resonance.antenna,
        **_estimate("f0_hz", resonance.f0),
        **_estimate("r_ohm", resonance.resistance),
        **_estimate("q", resonance.q),
        **_estimate("q_slope", resonance.q_slope),
        **_estimate("q_course", resonance.q_course),
        "kind": geometry and geometry.kind,
        "height_m": geometry and geometry.height,
        "diameter_m": geometry and geometry.diameter,
        "spacing_m": geometry and geometry.spacing,
        "plane": plane_text(geometry.plane) if geometry and geometry.plane else None,
        "remark": resonance.remark and resonance.remark.text(language),
    }


def _comparison(comparison: "Comparison", language: Language) -> Fields:
    causes = comparison.fit.causes if comparison.fit else ()
    return {
        "model": comparison.model,
        "causes": [
            {
                "name": cause.name,
                "unit": "F" if cause.name == "capacitance" else "m",
                **_estimate("value", cause.estimate),
                "verdict": cause.verdict,
            }
            for cause in causes
        ],
        "findings": [finding.text(language) for finding in comparison.findings],
    }
