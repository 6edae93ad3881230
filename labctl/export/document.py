"""A reduction as plain data: what `--json` prints and the result files hold. Unknown is None."""

from dataclasses import asdict
from typing import TYPE_CHECKING

from labctl.export.columns import Fields as Fields
from labctl.export.columns import PointFacts, row_fields
from labctl.geometry import plane_text
from labctl.language import Language, Message
from labctl.reduction.arithmetic import check_arithmetic
from labctl.reduction.results import Estimate, Grade, MeasuredResonance, Reduction

if TYPE_CHECKING:
    from labctl.comparison import Comparison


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
    check, nothing = check_arithmetic(reduction), [None] * len(reduction.results)
    entries, verdicts = comparison.entries if comparison else nothing, check.rows if check else nothing
    rows = [
        row_fields(
            PointFacts(result, dataset.z0, entry, verdict), language, bool(comparison or dataset.geometries)
        )
        for result, entry, verdict in zip(reduction.results, entries, verdicts, strict=True)
    ]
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
        "offset_m": dataset.offset,
        "short_kind": dataset.short_kind,
        "match_vswr": dataset.match_vswr or (dataset.standards and dataset.standards.match_vswr),
        "stated_verdict": check and check.verdict,
        "tolerances": asdict(reduction.tolerances),
        "settings": [each.text(language) for each in dataset.settings],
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


def _bench(grade: Grade, language: Language) -> Fields:
    return {
        "good_to": grade.good_to,
        "best_good_to": grade.best_good_to,
        "limit": grade.limit,
        "shorts": grade.shorts,
        "ripple_rad": grade.ripple,
        "sentence": grade.sentence.text(language),
    }


def _estimate(name: str, estimate: Estimate | None) -> Fields:
    return {name: estimate.value if estimate else None, f"u_{name}": estimate.u if estimate else None}


def _resonance(resonance: MeasuredResonance) -> Fields:
    return {
        **_estimate("f0_hz", resonance.f0),
        **_estimate("r_ohm", resonance.resistance),
        **_estimate("q", resonance.q),
        **_estimate("q_slope", resonance.q_slope),
        **_estimate("q_course", resonance.q_course),
    }


def _antenna(resonance: MeasuredResonance, reduction: Reduction, language: Language) -> Fields:
    geometry = reduction.dataset.geometries.get(resonance.antenna)
    return {
        "antenna": resonance.antenna,
        **_resonance(resonance),
        "kind": geometry and geometry.kind,
        "height_m": geometry and geometry.height,
        "diameter_m": geometry and geometry.diameter,
        "spacing_m": geometry and geometry.spacing,
        "plane": plane_text(geometry.plane) if geometry and geometry.plane else None,
        "remark": resonance.remark and resonance.remark.text(language),
        "best": resonance.best and _resonance(resonance.best),
        **_estimate("f0_best_hz", resonance.best.f0 if resonance.best else None),
        **_estimate("q_best", resonance.best.q if resonance.best else None),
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
        "findings": [finding.text(language) for finding in comparison.findings + comparison.details],
    }
