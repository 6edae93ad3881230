"""`labctl reduce`: readings to impedances, for one file or a whole class's."""

import sys
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from labctl.cli.options import Json
from labctl.cli.output import print_json, say
from labctl.cli.progress import with_progress, working
from labctl.cli.read_options import with_read_options
from labctl.cli.results import (
    as_spoken,
    print_and_write,
    print_results,
    print_summary,
    say_warnings,
    writing_aloud,
)
from labctl.cli.speech import spoken, written
from labctl.errors import BenchError, InputError, LabError
from labctl.inputs.options import ReadOptions
from labctl.language import Language, Message

if TYPE_CHECKING:
    from labctl.comparison import Comparison
    from labctl.reduction.results import Reduction

STANDARD_INPUT, STDIN_NAME = Path("-"), "stdin"


@with_read_options
def reduce(
    paths: Annotated[
        list[Path],
        typer.Argument(
            metavar="PATH...",
            help="Sheets, scans, Touchstone files, sessions, or folders; - is standard input.",
        ),
    ],
    options: ReadOptions,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write results.csv, results.xlsx and .s1p files here.")
    ] = None,
    json: Json = False,
    theory: Annotated[bool, typer.Option(help="Compare with theory where dimensions are known.")] = True,
) -> None:
    """Reduce readings to impedances, with their uncertainties."""
    inputs = inputs_of(paths, options)
    if len(paths) > 1 or len(inputs) > 1:
        _reduce_many(inputs, options, theory, out, json, written())
        return
    reduction, comparison = reduce_path(inputs[0], options, theory, spoken())
    if out:
        print_and_write(
            reduction, comparison, out, written(), json, report=False, inputs=side_inputs(options)
        )
    else:
        print_results(reduction, comparison, json, written())


def side_inputs(options: ReadOptions) -> list[Path]:
    """The files that flags name, which are read beside the readings."""
    return [Path(each) for each in (options.short, options.calibration) if each]


def inputs_of(paths: list[Path], options: ReadOptions) -> list[Path]:
    """The files and sessions at these paths. Within a folder, labctl's results and the flags' files are left out."""
    from labctl.export.record import is_own_output
    from labctl.inputs.dimensions import read_dimensions
    from labctl.inputs.search import find_inputs

    if options.dimensions_file:
        read_dimensions(options.dimensions_file)  # a fault in it is told once, and not for every file
    sides = [each.resolve() for each in side_inputs(options)]
    found = find_inputs(paths, is_own_output)
    return [
        each for each in found if each in paths or not any(map(each.resolve().is_relative_to, sides))
    ] or found


def cause_of(error: Exception, path: Path, language: Language) -> str:
    """Why one of many files failed, with its name."""
    cause = error.text(language) if isinstance(error, InputError) else repr(error)
    return cause if str(path) in cause else f"{path}: {cause}"


def _standard_input() -> bytes:
    """All that is piped in, or one byte more than a file may hold."""
    from labctl.cells.source import MAX_BYTES

    return sys.stdin.buffer.read(MAX_BYTES + 1) if sys.stdin else b""


def reduce_path(
    path: Path,
    options: ReadOptions,
    theory: bool = True,
    progress: Language | None = None,
    compare: bool = True,
) -> "tuple[Reduction, Comparison | None]":
    """Read and reduce one path, and compare it with theory if it has dimensions.

    Given a language for its `progress`, a step that proves long says so. Without `compare`, the theory only
    helps to find slips.
    """
    from labctl.inputs.reader import read_data, read_path
    from labctl.reduction.reduce import reduce_dataset

    def step(task: Message) -> AbstractContextManager[None]:
        return working(task, progress) if progress else nullcontext()

    piped = _standard_input() if path == STANDARD_INPUT else None
    with step(Message("export.task_reading")):
        dataset = read_path(path, options) if piped is None else read_data(piped, STDIN_NAME, options)
    with step(Message("export.task_reducing", count=len(dataset.points))):
        reduction = reduce_dataset(dataset, theory)
    if not (theory and compare):
        return reduction, None
    with step(Message("export.task_comparing")):
        from labctl.report.outputs import compared

        return reduction, compared(reduction)


def _reduce_many(
    inputs: list[Path], options: ReadOptions, theory: bool, out: Path | None, json: bool, language: Language
) -> None:
    """Reduce each file into a folder named after it. Only JSON keeps more than the summary in memory."""
    from labctl.export.document import results_document
    from labctl.export.files import FileNames, own_names, save_results, summary_file
    from labctl.export.summary import combined_document, failure_line, summary_lines

    names, documents, summary, unwritten = FileNames(), [], [], 0
    for path, name in zip(with_progress(inputs, spoken()), own_names(inputs), strict=True):
        try:
            reduction, comparison = reduce_path(path, options, theory, compare=json or out is not None)
            document = results_document(reduction, comparison, language)
        except Exception as error:  # whatever one file does, the others go on
            summary.append(failure_line(str(path), cause_of(error, path, language)))
            say(f"labctl: {cause_of(error, path, spoken())}")
            continue
        say_warnings(as_spoken(document, reduction, comparison, language)["warnings"], spoken(), f"{path}: ")
        summary += summary_lines(document)
        documents += [document] if json else []
        if out:
            folder = out / names.of(" ".join(name.parts))
            try:
                with writing_aloud(folder, [path, *side_inputs(options)]) as own:
                    save_results(own, reduction, comparison, language)
            except LabError as error:
                unwritten += 1
                say(f"labctl: {error.text(spoken())}")
    failures = [line for line in summary if line["error"]]
    if json:
        print_json(combined_document(documents, failures))
    else:
        print_summary(summary, language)
    if out:
        with writing_aloud(out, inputs) as top:
            top.write(summary_file(summary, language))
        say(Message("export.written_many", file=str(top.written["summary.csv"])))
    if unwritten:
        raise BenchError(Message("export.some_unwritten", failed=unwritten, files=len(inputs)))
    if failures:
        raise InputError(Message("export.some_failed", failed=len(failures), files=len(inputs)))
