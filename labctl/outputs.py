"""Everything that is written from one reduction."""

from pathlib import Path

from labctl.comparison import Comparison, compare
from labctl.export.files import write_results
from labctl.language import Language
from labctl.reduction.results import Reduction


def write_outputs(
    reduction: Reduction, folder: Path, language: Language, report: bool = True
) -> tuple[Comparison | None, Path | None]:
    """Write the result files and the report. Returns the comparison with theory, and the report's path."""
    comparison = compare(reduction) if reduction.dataset.geometries else None
    write_results(reduction, comparison, folder)
    if not report:
        return comparison, None
    from labctl.report.build import write_report  # matplotlib is slow to import

    return comparison, write_report(reduction, comparison, folder, language)
