"""`labctl reduce`: readings to impedances, for one file or a whole class's."""

import sys
from collections.abc import Iterator
from itertools import takewhile
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from labctl.cli.options import Json, Lang
from labctl.cli.output import print_json, say
from labctl.cli.read_options import with_read_options
from labctl.cli.results import print_results, print_summary, say_warnings
from labctl.errors import InputError
from labctl.inputs.options import ReadOptions
from labctl.language import Language, Message

if TYPE_CHECKING:
    from labctl.comparison import Comparison
    from labctl.reduction.results import Reduction

_PROGRESS_LINES = 20


@with_read_options
def reduce(
    paths: Annotated[
        list[Path],
        typer.Argument(
            metavar="PATH...", help="Sheets, scans, Touchstone files, sessions, or folders of them."
        ),
    ],
    options: ReadOptions,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write results.csv, results.xlsx and .s1p files here.")
    ] = None,
    json: Json = False,
    theory: Annotated[bool, typer.Option(help="Compare with theory where dimensions are known.")] = True,
    lang: Lang = "en",
) -> None:
    """Reduce readings to impedances, with their uncertainties."""
    from labctl.export.files import is_own_output, write_results
    from labctl.inputs.search import find_inputs

    short = options.short.resolve() if options.short else None
    inputs = find_inputs(paths, lambda path: is_own_output(path) or path.resolve() == short)
    try:
        if len(paths) > 1 or len(inputs) > 1:
            _reduce_many(inputs, options, theory, out, json, lang)
            return
        reduction, comparison = reduce_path(inputs[0], options, theory)
        written = write_results(reduction, comparison, out, lang, [short] if short else []) if out else []
    except InputError as error:
        raise InputError(error.text(lang)) from None
    print_results(reduction, comparison, json, lang)
    if written:
        say(
            Message("export.written", files=", ".join(path.name for path in written), folder=str(out)).text(
                lang
            )
        )


def reduce_path(
    path: Path, options: ReadOptions, theory: bool = True
) -> "tuple[Reduction, Comparison | None]":
    """Read and reduce one path, and compare it with theory if it has dimensions."""
    from labctl.inputs.reader import read_path
    from labctl.reduction.reduce import reduce_dataset
    from labctl.report.outputs import compared

    reduction = reduce_dataset(read_path(path, options))
    return reduction, compared(reduction) if theory else None


def _with_progress(inputs: list[Path], language: Language) -> Iterator[Path]:
    """Yield the inputs while showing progress: a bar on a terminal, elsewhere a line now and then."""
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.progress import Progress

        with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as progress:
            yield from progress.track(inputs, description=Message("export.reducing").text(language))
        return
    for index, path in enumerate(inputs):
        if index % -(-len(inputs) // _PROGRESS_LINES) == 0:
            say(f"[{index + 1}/{len(inputs)}] {path}")
        yield path


def _reduce_many(
    inputs: list[Path], options: ReadOptions, theory: bool, out: Path | None, json: bool, language: Language
) -> None:
    """Reduce each file into a folder named after it. Only JSON keeps more than the summary in memory."""
    from labctl.export.document import results_document
    from labctl.export.files import FileNames, write_results, write_summary
    from labctl.export.summary import combined_document, failure_line, summary_lines
    from labctl.inputs.dimensions import read_dimensions

    if options.dimensions_file:
        read_dimensions(options.dimensions_file)  # a fault in it is told once, and not for every file
    levels = zip(*(path.absolute().parent.parts for path in inputs), strict=False)
    shared = len(list(takewhile(lambda level: len(set(level)) == 1, levels)))
    names, documents, summary = FileNames(), [], []
    for path in _with_progress(inputs, language):
        try:
            reduction, comparison = reduce_path(path, options, theory and (json or out is not None))
            document = results_document(reduction, comparison, language)
            if out:
                folder = out / names.of(" ".join(path.absolute().parts[shared:]))
                write_results(
                    reduction, comparison, folder, language, [options.short] if options.short else []
                )
        except Exception as error:  # whatever one file does, the others go on
            cause = error.text(language) if isinstance(error, InputError) else repr(error)
            summary.append(failure_line(str(path), cause if str(path) in cause else f"{path}: {cause}"))
            say(f"labctl: {summary[-1]['error']}")
            continue
        say_warnings(document["warnings"], language, f"{path}: ")
        summary += summary_lines(document)
        documents += [document] if json else []
    failures = [line for line in summary if line["error"]]
    if json:
        print_json(combined_document(documents, failures))
    else:
        print_summary(summary, language)
    if out:
        written = write_summary(summary, out, inputs)
        say(Message("export.written_many", file=str(written)).text(language))
    if failures:
        raise InputError(Message("export.some_failed", failed=len(failures), files=len(inputs)))
