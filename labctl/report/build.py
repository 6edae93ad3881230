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
from labctl.report.data import ReportData
from labctl.report.document import Block, Picture, Table
from labctl.report.page import page
from labctl.report.sections import framing
from labctl.report.sections.handout import handout
from labctl.report.sections.parameters import parameters
from labctl.report.sections.uncertainty import uncertainty

REPORT_NAME = "report.html"


def compose(data: ReportData) -> list[Block]:
    """The report's blocks, in reading order."""
    body = [*handout(data), *parameters(data), *uncertainty(data)]
    return [*framing.summary(data), *body, *framing.warnings(data), *framing.provenance(data)]


def write_report(
    reduction: Reduction,
    comparison: Comparison | None,
    folder: Path | str,
    language: Language = "en",
    overlays: Sequence[Reduction] = (),
) -> Path:
    """Write up a `reduction` as report.html in `folder`, in `language`, and return its path.

    The page stands alone; each figure and table is also in figures/ and tables/. `overlays` are analyser
    sweeps to draw behind the points. Without `comparison`, the report still gives what the dimensions
    predict. An earlier report in the folder is replaced, with all its figures and tables.
    Raises InputError if the folder cannot be written, or if the report would replace its own source.

    >>> reduction = labctl.reduce_dataset(labctl.read_path("data/sheets/simulated-sheet.csv"))
    >>> labctl.write_report(reduction, labctl.compare(reduction), "report", "pt-BR").name
    'report.html'
    """
    folder = Path(folder)
    data = ReportData(reduction, comparison, overlays, language)
    blocks = compose(data)
    mark = data.words("simulated_mark")
    contents, drawings = {}, {}
    for block in (*blocks, framing.warnings_table(data)):
        if isinstance(block, Table):
            table = files.table_csv(block, data.words, mark * reduction.dataset.simulated)
            contents[folder / "tables" / f"{block.name}.csv"] = table
        elif isinstance(block, Picture):
            images = files.images(block.figure, mark * data.simulated)
            contents |= {folder / "figures" / f"{block.name}.{end}": image for end, image in images.items()}
            drawings[block.name] = images["svg"]
    report = folder / REPORT_NAME
    contents[report] = page(data, blocks, drawings).encode("utf-8", errors="replace")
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
