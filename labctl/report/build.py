"""A reduction, written up."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from labctl.comparison import Comparison
from labctl.errors import InputError
from labctl.export.spreadsheets import save
from labctl.language import Language, Message
from labctl.reduction.results import Reduction
from labctl.report import files
from labctl.report.document import Block, Picture, Table
from labctl.report.page import page
from labctl.report.sections import framing
from labctl.report.sections.handout import handout
from labctl.report.sections.parameters import parameters
from labctl.report.sections.uncertainty import uncertainty
from labctl.report.subject import Subject

REPORT_NAME = "report.html"


def compose(subject: Subject) -> list[Block]:
    """The report's blocks, in reading order."""
    body = [*handout(subject), *parameters(subject), *uncertainty(subject)]
    return [*framing.summary(subject), *body, *framing.warnings(subject), *framing.provenance(subject)]


def write_report(
    reduction: Reduction,
    comparison: Comparison | None,
    folder: Path | str,
    language: Language = "en",
    overlays: Sequence[Reduction] = (),
) -> Path:
    """Write report.html, which stands alone, and each figure and table in figures/ and tables/.

    `overlays` are analyser sweeps to draw behind the points. Without `comparison`, the report still gives what
    the dimensions predict. An earlier report in the folder is replaced, with all its figures and tables.
    Raises InputError if the folder cannot be written, or if the report would replace its own source.
    """
    folder = Path(folder)
    subject = Subject(reduction, comparison, overlays, language)
    blocks = compose(subject)
    mark = subject.words("simulated_mark")
    contents, drawings = {}, {}
    for block in (*blocks, framing.warnings_table(subject)):
        if isinstance(block, Table):
            table = files.table_csv(block, subject.words, mark * reduction.dataset.simulated)
            contents[folder / "tables" / f"{block.name}.csv"] = table
        elif isinstance(block, Picture):
            images = files.images(block.figure, mark * subject.simulated)
            contents |= {folder / "figures" / f"{block.name}.{end}": image for end, image in images.items()}
            drawings[block.name] = images["svg"]
    report = folder / REPORT_NAME
    contents[report] = page(subject, blocks, drawings).encode("utf-8", errors="replace")
    stale = files.listed_files(report) - set(contents)
    sources = {Path(each.dataset.source).resolve() for each in (reduction, *overlays)}
    for path in (*contents, *stale):
        if path.resolve() in sources:
            raise InputError(Message("export.in_the_way", file=str(path)))
    for path, content in contents.items():
        save(path, content)
    for path in stale:
        with suppress(OSError):
            path.unlink()
    return report
