"""Everything that is written from one reduction."""

from pathlib import Path
from typing import TYPE_CHECKING

from labctl.export.files import write_results
from labctl.language import Language
from labctl.reduction.results import Reduction

if TYPE_CHECKING:
    from labctl.comparison import Comparison


def compared(reduction: Reduction) -> "Comparison | None":
    """The comparison with theory, or None where no antenna has dimensions."""
    if not reduction.dataset.geometries:
        return None
    from labctl.comparison import compare  # the solver is slow to import

    return compare(reduction)


def write_outputs(
    reduction: Reduction, folder: Path, language: Language, report: bool = True
) -> "tuple[Comparison | None, Path | None]":
    """Write the result files and the report. Returns the comparison with theory, and the report's path."""
    comparison = compared(reduction)
    write_results(reduction, comparison, folder)
    if not report:
        return comparison, None
    from labctl.report.build import write_report  # matplotlib is slow to import

    return comparison, write_report(reduction, comparison, folder, language)
