"""A reduction, written up."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Literal, get_args

from labctl.comparison import Comparison
from labctl.errors import InputError
from labctl.export.folder import OutputFolder, Tell, writing
from labctl.language import Language, Message, language_of
from labctl.reduction.results import Reduction
from labctl.report.data import Cover, ReportData
from labctl.report.document import Block, Heading, Picture, Table
from labctl.report.formats import files
from labctl.report.sections import differences, framing, predictions, readings
from labctl.report.sections.conclusion import aim, conclusion
from labctl.report.sections.handout import handout
from labctl.report.sections.parameters import parameters
from labctl.report.sections.uncertainty import uncertainty

ReportFormat = Literal["html", "docx"]


def compose(data: ReportData, appendix: bool = True) -> list[Block]:
    """The report's blocks, in reading order. The `appendix` holds what the handout does not ask for."""
    body, extra = list(handout(data)), []
    if appendix:
        extra = [
            Heading("", data.words("appendix"), 2),
            *readings.own_arithmetic(data),
            *differences.details(data),
            *predictions.course_charts(data),
            *readings.all_waves(data),
            *parameters(data),
            *uncertainty(data),
            *framing.provenance(data),
        ]
    return [*aim(data), *framing.summary(data), *body, *framing.warnings(data), *conclusion(data), *extra]


def write_report(
    reduction: Reduction,
    comparison: Comparison | None,
    folder: Path | str,
    language: Language = "en",
    overlays: Sequence[Reduction] = (),
    format: ReportFormat = "html",
    authors: Sequence[str] = (),
    group: str = "",
    date: str = "",
    appendix: bool = True,
    tell: Tell | None = None,
    words: Mapping[str, str] | None = None,
) -> Path:
    """Write up a `reduction` in `folder`, in `language`, and return the report's path.

    The `format` is "html", for a report.html that stands alone, or "docx", for a report.docx to edit. Each
    figure and table is also in figures/ and tables/. `authors`, `group` and `date` head the first page; a session's
    own serve where none are given. `appendix` may be false to leave out what the handout does not ask for.
    `overlays` are analyser sweeps to draw behind the points. Without `comparison`, the report still gives what the
    dimensions predict. `words` is the students' own text for each box, such as {"conclusion": "..."}; without it,
    that is read from words.json in the session's folder and in `folder`.

    An earlier report is replaced only if nobody has changed it; otherwise both are kept. `tell` is then called
    with a Message that says where each is; without it, that is a Python warning.
    Raises InputError if the folder cannot be made, and BenchError if a file cannot be written.

    >>> reduction = labctl.reduce_dataset(labctl.read_path("data/sheets/simulated-sheet.csv"))
    >>> labctl.write_report(reduction, labctl.compare(reduction), "report", "pt-BR", format="docx").name
    'report.docx'
    """
    if format not in get_args(ReportFormat):
        raise InputError(Message("report.bad_format", format=format))
    language = language_of(language)
    cover = Cover([authors] if isinstance(authors, str) else authors, str(group or ""), str(date or ""))
    sources = [Path(each.dataset.source) for each in (reduction, *overlays)]
    with writing(Path(folder), sources, language, tell) as out:
        name = save_report(
            out, ReportData(reduction, comparison, overlays, language, cover, words), format, appendix
        )
    return out.written[name]


def save_report(
    out: OutputFolder, data: ReportData, format: ReportFormat = "html", appendix: bool = True
) -> str:
    """Put the report, its figures and its tables in an open folder. Returns the report's usual name."""
    data.find_own_words(out.path, Path(data.dataset.source))
    blocks, words = compose(data, appendix), data.words
    out.shows(data.reduction)
    mark = words("simulated_mark")
    tables = [each for each in (*blocks, framing.warnings_table(data)) if isinstance(each, Table)]
    contents = {
        f"tables/{each.name}.csv": files.table_csv(each, words, mark * data.dataset.simulated)
        for each in tables
    }
    images = {
        each.name: files.images(each.figure, mark * data.simulated)
        for each in blocks
        if isinstance(each, Picture)
    }
    contents |= {
        f"figures/{name}.{end}": image for name, both in images.items() for end, image in both.items()
    }
    if format == "docx":
        from labctl.report.formats.word import word_document

        report = word_document(data, blocks, {name: both["png"] for name, both in images.items()})
    else:
        from labctl.report.formats.page import page

        report = page(
            words,
            blocks,
            {name: both["svg"] for name, both in images.items()},
            title=words("title"),
            source=framing.source_name(data.dataset.source),
            simulated=data.dataset.simulated,
            banners=framing.banners(data),
            cover=framing.cover_lines(data),
        )
    out.write({f"report.{format}": report, **contents})
    out.clear("figures", "tables")
    return f"report.{format}"
