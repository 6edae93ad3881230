"""Results on the terminal, rounded to their uncertainty, and word of the files that hold them."""

import math
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from labctl.cli.output import print_json, print_paragraph, print_table, say
from labctl.cli.progress import working
from labctl.cli.speech import spoken, written
from labctl.language import Language, Message, antenna_name
from labctl.rounding import UNKNOWN, with_uncertainty

if TYPE_CHECKING:
    from labctl.comparison import Comparison
    from labctl.export.folder import OutputFolder
    from labctl.reduction.results import Reduction

_MOST_WARNINGS = 30

_Record = Mapping[str, Any]


@contextmanager
def writing_aloud(path: Path, inputs: Iterable[Path]) -> Iterator["OutputFolder"]:
    """A folder to write in, which ends by saying what was kept, and by raising for what could not be written."""
    from labctl.export.folder import writing

    with writing(path, inputs, spoken(), say) as out:
        yield out


def deliver(
    reduction: "Reduction", folder: Path, language: Language, as_json: bool, report: bool = True
) -> None:
    """Print a reduction's results, write them and the `report` in `folder`, and say what was written or kept.

    A file that cannot be written stops no other. Those that failed are then named in a BenchError.
    """
    from labctl.report.outputs import compared

    with working(Message("export.task_comparing"), spoken()):
        comparison = compared(reduction)
    print_and_write(reduction, comparison, folder, language, as_json, report)


def print_and_write(
    reduction: "Reduction",
    comparison: "Comparison | None",
    folder: Path,
    language: Language,
    as_json: bool,
    report: bool,
    inputs: Iterable[Path] = (),
) -> None:
    """`deliver`, for a comparison that is already made. `inputs` are protected like the source."""
    from labctl.export.folder import listing
    from labctl.report.outputs import save_outputs

    try:
        print_results(reduction, comparison, as_json, language)
        sys.stdout.flush()
    finally:  # a closed pipe must not cost the files
        protected = [Path(reduction.dataset.source), *inputs]
        with writing_aloud(folder, protected) as out:
            with working(Message("export.task_report" if report else "export.task_writing"), spoken()):
                page = save_outputs(out, reduction, comparison, language, report)
            if names := [
                path.name for path in out.written.values() if path.parent == folder and path != page
            ]:
                say(Message("export.written", files=listing(names), folder=str(folder)))
            if page:
                say(Message("export.report_written", file=str(page)))
                say_if_english()


def print_results(
    reduction: "Reduction",
    comparison: "Comparison | None",
    as_json: bool,
    language: Language = "en",
    titled: bool = True,
) -> None:
    """Tables or JSON on standard output; notes and warnings on standard error."""
    from labctl.export.document import results_document

    document = results_document(reduction, comparison, language)
    told = as_spoken(document, reduction, comparison, language)
    for note in told["notes"]:
        say(Message("export.note", text=note))
    for setting in () if as_json else document["settings"]:
        print_paragraph(setting)
    if as_json:
        print_json(document)
    else:
        _print_points(document, language, titled)
        _print_antennas(document["antennas"], language)
        if comparison and comparison.findings:
            print()
            for finding in comparison.findings:
                print_paragraph(finding.text(language))
    say_warnings(told["warnings"], spoken())


def as_spoken(
    document: _Record, reduction: "Reduction", comparison: "Comparison | None", language: Language
) -> _Record:
    """A `document` that is in `language`, with its sentences in the language that is spoken."""
    from labctl.export.document import results_document

    return document if language == spoken() else results_document(reduction, comparison, spoken())


def say_if_english() -> None:
    """Tell someone who is spoken to in Portuguese how to have the report in Portuguese too."""
    if spoken() != written():
        say(Message("usage.english_files"))


def say_warnings(warnings: Sequence[str], language: Language, prefix: str = "") -> None:
    shown = list(warnings[:_MOST_WARNINGS])
    if len(warnings) > len(shown):
        shown.append(Message("export.more_warnings", count=len(warnings) - len(shown)).text(language))
    for text in shown:
        say(Message("export.warning", text=prefix + text).text(language))


def _word(key: str, language: Language) -> str:
    return Message(f"export.{key}").text(language)


def _measured(record: _Record, name: str, language: Language, unit: float = 1.0) -> str:
    value, u = record[name], record[f"u_{name}"]
    return with_uncertainty(value and value / unit, u and u / unit, language)


def _point(row: _Record, language: Language) -> dict[str, str]:
    """A row's cells by heading. A standard shows Γ. It shows an impedance only if it is a resistor.

    An open or a short lies on the rim of the Smith chart, where the least error in Γ is a huge one in ohms.
    """
    from labctl.export.columns import TERMINAL
    from labctl.reduction.standards import standard_named

    standard = None if row["reflection_re"] is None else standard_named(row["antenna"])
    hidden = ["reflection_re"] if standard is None else []
    if standard is not None and standard.resistance in (0, math.inf) and _is_near_the_rim(row):
        hidden += [name for name in row if name.endswith("_ohm")]
    if row["best"] and all(row["best"][name] == row[name] for name in ("reflection_re", "reflection_im")):
        hidden += ["r_best_ohm", "x_best_ohm"]  # they would only repeat R and X
    hidden += ["wavelength_m"] * bool(row["frequency_hz"]) + ["vswr_corrected"] * (row["loss_db"] is None)
    shown = {**row, **dict.fromkeys(hidden)}
    cells = {column.title(language): column.cell(shown, language) for column in TERMINAL}
    return cells | {"": "!" * bool(row["slip"]) + "*" * bool(row["flags"])}


def _is_near_the_rim(row: _Record) -> bool:
    return math.hypot(row["reflection_re"], row["reflection_im"]) > 0.9


def _print(lines: Sequence[Mapping[str, str]], title: str | None) -> None:
    """Print a table, leaving out the columns in which nothing is known."""
    names = [name for name in lines[0] if any(line[name] not in (UNKNOWN, "") for line in lines)]
    print_table(names, ([line[name] for name in names] for line in lines), title)


def _print_points(document: _Record, language: Language, titled: bool) -> None:
    rows = document["rows"]
    if not rows:
        print(Message("export.no_points", source=document["source"]).text(language))
        return
    title = Message(
        "export.simulated_title" if document["simulated"] else "export.title", source=document["source"]
    )
    lines = [_point(row, language) for row in rows]
    _print(lines, title.text(language) if titled else None)
    if any("±" in cell for line in lines for cell in line.values()):
        print(_word("standard_uncertainty", language))
    for column, legend in (("r_uncalibrated", "calibrated"), ("r_best", "best"), ("explained", "explained")):
        if any(line[_word(column, language)] != UNKNOWN for line in lines):
            print(_word(f"{legend}_legend", language))
    if any(row["flags"] for row in rows):
        print(_word("flag_legend", language))
    if any(row["slip"] for row in rows):
        print(_word("slip_legend", language))


def _print_antennas(antennas: Sequence[_Record], language: Language) -> None:
    """Each antenna's resonance, and under it that of its best estimates, where those differ."""
    named = []
    for antenna in antennas:
        name, best = antenna_name(antenna["antenna"], language), antenna["best"]
        named.append((name, antenna))
        if best and best["f0_hz"] != antenna["f0_hz"]:
            named.append((Message("export.best_of", name=name).text(language), best))
    lines = [
        {
            _word("antenna", language): name,
            "f0 (MHz)": _measured(found, "f0_hz", language, 1e6),
            "R (Ω)": _measured(found, "r_ohm", language),
            "Q (|Z| = √2 R)": _measured(found, "q", language),
            "Q (dX/df)": _measured(found, "q_slope", language),
            "Q (π Km/4Rr)": _measured(found, "q_course", language),
        }
        for name, found in named
        if found["f0_hz"]
    ]
    if lines:
        _print(lines, "\n" + _word("resonance", language))


def print_planted(folder: Path, language: Language) -> None:
    """For a simulated session in `folder`, what the simulator planted beside what was found."""
    from labctl.simulation.planted import planted_and_found

    rows, sentence = planted_and_found(folder, language)
    print_table(_word("planted_columns", language).split("|"), rows, "\n" + _word("planted", language))
    print_paragraph(sentence.text(language))


def print_summary(summary: Sequence[_Record], language: Language) -> None:
    """The one table of many files, from the lines of `labctl.export.summary`."""

    def remark(line: _Record) -> str:
        keys = {"failed": line["error"], "simulated_word": line["simulated"]}
        return ", ".join(_word(key, language) for key, holds in keys.items() if holds)

    def count(value: int | None) -> str:
        return UNKNOWN if value is None else str(value)

    lines = [
        {
            _word("file", language): line["source"],
            _word("antenna", language): antenna_name(line["antenna"] or UNKNOWN, language),
            _word("points", language): count(line["points"]),
            _word("flagged", language): count(line["flagged"]),
            "f0 (MHz)": _measured(line, "f0_hz", language, 1e6),
            "Q (|Z| = √2 R)": _measured(line, "q", language),
            "R (Ω)": _measured(line, "r_ohm", language),
            "X (Ω)": _measured(line, "x_ohm", language),
            _word("inferred_scale", language): line["scale"] if line["scale_inferred"] else UNKNOWN,
            "": remark(line),
        }
        for line in summary
    ]
    _print(lines, None)
