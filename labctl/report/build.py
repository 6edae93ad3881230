"""A reduction, written up."""

from collections.abc import Sequence
from pathlib import Path

from labctl.comparison import Comparison
from labctl.export.folder import OutputFolder, writing
from labctl.export.record import REPORT_NAME
from labctl.language import Language
from labctl.reduction.results import Reduction
from labctl.report import files
from labctl.report.data import ReportData
from labctl.report.document import Block, Picture, Table
from labctl.report.page import page
from labctl.report.sections import framing
from labctl.report.sections.handout import handout
from labctl.report.sections.parameters import parameters
from labctl.report.sections.uncertainty import uncertainty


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
    predict. An earlier report is replaced only if nobody has changed it: otherwise both are kept, with a
    warning. Raises InputError if the folder cannot be made, and BenchError if a file cannot be written.

    >>> reduction = labctl.reduce_dataset(labctl.read_path("data/sheets/simulated-sheet.csv"))
    >>> labctl.write_report(reduction, labctl.compare(reduction), "report", "pt-BR").name
    'report.html'
    """
    sources = [Path(each.dataset.source) for each in (reduction, *overlays)]
    with writing(Path(folder), sources, language) as out:
        name = save_report(out, ReportData(reduction, comparison, overlays, language))
    return out.written[name]


def save_report(out: OutputFolder, data: ReportData) -> str:
    """Put the report, its figures and its tables in an open folder. Returns the report's usual name."""
    blocks = compose(data)
    mark = data.words("simulated_mark")
    contents, drawings = {}, {}
    for block in (*blocks, framing.warnings_table(data)):
        if isinstance(block, Table):
            contents[f"tables/{block.name}.csv"] = files.table_csv(
                block, data.words, mark * data.dataset.simulated
            )
        elif isinstance(block, Picture):
            images = files.images(block.figure, mark * data.simulated)
            contents |= {f"figures/{block.name}.{end}": image for end, image in images.items()}
            drawings[block.name] = images["svg"]
    out.write({REPORT_NAME: page(data, blocks, drawings).encode("utf-8", errors="replace"), **contents})
    out.clear("figures", "tables")
    return REPORT_NAME
