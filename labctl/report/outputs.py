"""Everything that is written from one reduction."""

from pathlib import Path
from typing import TYPE_CHECKING

from labctl.errors import BenchError
from labctl.export.files import save_results
from labctl.export.folder import OutputFolder, Tell, writing
from labctl.language import Language, Message
from labctl.reduction.results import Reduction

if TYPE_CHECKING:
    from labctl.comparison import Comparison


def compared(reduction: Reduction) -> "Comparison | None":
    """The comparison with theory, or None where no antenna has dimensions."""
    if not reduction.dataset.geometries:
        return None
    from labctl.comparison import compare  # the solver is slow to import

    return compare(reduction)


def save_outputs(
    out: OutputFolder, reduction: Reduction, comparison: "Comparison | None", language: Language, report: bool
) -> Path | None:
    """Put the result files and perhaps the report in an open folder. Returns the report's path, if it was written."""
    save_results(out, reduction, comparison, language)
    if not report:
        return None
    from labctl.report.build import save_report  # matplotlib is slow to import
    from labctl.report.data import ReportData

    return out.written.get(save_report(out, ReportData(reduction, comparison, (), language)))


def write_outputs(
    reduction: Reduction, folder: Path, language: Language, report: bool = True, tell: Tell | None = None
) -> "tuple[Comparison | None, Path | None]":
    """Write the result files and the report. Returns the comparison with theory, and the report's path.

    That path is not report.html where someone's own file has the name. `tell` is given a Message for each file
    that was kept in this way, and one for those that could not be written, as long as the report itself was.
    Without `tell`, the first are Python warnings and the second is a BenchError.
    """
    comparison, path = compared(reduction), None
    try:
        with writing(folder, [Path(reduction.dataset.source)], language, tell) as out:
            path = save_outputs(out, reduction, comparison, language, report)
    except BenchError as error:
        if not (tell and path and isinstance(error.message, Message)):
            raise
        tell(error.message)
    return comparison, path
