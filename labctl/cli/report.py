"""`labctl report`: a sheet, sweep or session, written up."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from labctl.cli.progress import working
from labctl.cli.read_options import with_read_options
from labctl.cli.reduce import inputs_of, reduce_path, side_inputs
from labctl.cli.results import say_if_english, say_warnings, writing_aloud
from labctl.cli.speech import spoken, written
from labctl.errors import InputError
from labctl.inputs.options import ReadOptions
from labctl.language import Message

if TYPE_CHECKING:
    from labctl.comparison import Comparison
    from labctl.reduction.results import Reduction


def _sweep(path: Path, short: Path | None, z0: float) -> "Reduction":
    from labctl.dataset import Reflection

    reduction, _ = reduce_path(path, ReadOptions(short=short, z0=z0 if short else None), theory=False)
    if not any(isinstance(point.load, Reflection) for point in reduction.dataset.points):
        raise InputError(Message("report.not_a_sweep", file=str(path)))
    return reduction


def _reduced(paths: list[Path], options: ReadOptions) -> "tuple[Reduction, Comparison | None]":
    """One path's results, or those of several as one experiment."""
    if len(paths) == 1:
        return reduce_path(paths[0], options, progress=spoken())
    from labctl.inputs.reader import read_path
    from labctl.reduction.reduce import reduce_dataset
    from labctl.report.outputs import compared

    with working(Message("export.task_reading"), spoken()):
        reduction = reduce_dataset(read_path(paths, options))
        return reduction, compared(reduction)


@contextmanager
def _uncollected() -> Iterator[None]:
    """Spare the garbage collector its rounds: figures are many small objects, which all live to the end."""
    thresholds = gc.get_threshold()
    gc.set_threshold(1_000_000)
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)


@with_read_options
def report(
    paths: Annotated[
        list[Path],
        typer.Argument(
            metavar="PATH...",
            help="Sheets, scans, Touchstone files or sessions. Several make one experiment.",
        ),
    ],
    options: ReadOptions,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Write the report, figures/ and tables/ here.")],
    format: Annotated[
        Literal["html", "docx"], typer.Option(help="html prints as it is; docx is for editing in Word.")
    ] = "html",
    author: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="An author's name. May be repeated.")
    ] = None,
    group: Annotated[str, typer.Option(metavar="TEXT", help="The group or class, for the first page.")] = "",
    date: Annotated[str, typer.Option(metavar="TEXT", help="The date, printed as you type it.")] = "",
    appendix: Annotated[bool, typer.Option(help="Add what the handout does not ask for.")] = True,
    overlay: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE.s1p", help="Draw an analyser's sweep behind the points. May be repeated."),
    ] = None,
    overlay_short: Annotated[
        Path | None, typer.Option(metavar="FILE.s1p", help="Correct the overlays by this sweep of a short.")
    ] = None,
) -> None:
    """Write the report: an HTML file that opens offline and prints on A4, or a Word document."""
    with _uncollected():
        if overlay_short and not overlay:
            raise InputError(Message("report.short_without_overlay"))
        laid_over = [each.resolve() for each in (*(overlay or ()), overlay_short) if each]
        inputs = [
            each for each in inputs_of(paths, options) if each in paths or each.resolve() not in laid_over
        ]
        reduction, comparison = _reduced(inputs or paths, options)
        overlays = [_sweep(each, overlay_short, reduction.dataset.z0) for each in overlay or ()]
        with working(Message("export.task_report"), spoken()):
            from labctl.report.build import save_report  # slow to import, so bad input is told first
            from labctl.report.data import Cover, ReportData

            data = ReportData(reduction, comparison, overlays, written(), Cover(author or (), group, date))
            data.find_own_words(out, *inputs)
        say_warnings([each.text(spoken()) for each in data.warnings], spoken())
        with writing_aloud(out, [*inputs, *side_inputs(options), *laid_over]) as folder:
            with working(Message("export.task_report"), spoken()):
                name = save_report(folder, data, format, appendix)
            if name in folder.written:
                print(folder.written[name])
                say_if_english()
