"""`labctl class`: every group's results on one page."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from labctl.cli.options import Json
from labctl.cli.output import print_json, print_paragraph, print_table, say
from labctl.cli.progress import with_progress, working
from labctl.cli.read_options import with_read_options
from labctl.cli.reduce import cause_of, inputs_of, side_inputs
from labctl.cli.results import say_warnings, writing_aloud
from labctl.cli.speech import spoken, written
from labctl.errors import InputError
from labctl.inputs.options import ReadOptions
from labctl.language import Language, Message

if TYPE_CHECKING:
    from labctl.classroom.pages import ClassPages
    from labctl.classroom.summary import ClassSummary


@with_read_options
def whole_class(
    paths: Annotated[
        list[Path],
        typer.Argument(metavar="PATH...", help="The groups' sheets and sessions, or folders of them."),
    ],
    options: ReadOptions,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Write class.html and class.xlsx here.")],
    json: Json = False,
) -> None:
    """Set a class's groups side by side: their arithmetic, slips, f0 and Q, and what they all share."""
    inputs = inputs_of(paths, options)
    summary = _read(inputs, options, written())
    from labctl.classroom.pages import ClassPages  # matplotlib is slow to import

    pages = ClassPages(summary)
    if json:
        print_json(summary.document())
    else:
        _print(pages)
    say_warnings([each.text(spoken()) for each in summary.common], spoken())
    if summary.groups:
        with writing_aloud(out, [*inputs, *side_inputs(options)]) as folder:
            with working(Message("export.task_writing"), spoken()):
                folder.write(pages.files())
            if names := ", ".join(path.name for path in folder.written.values()):
                say(Message("export.written", files=names, folder=str(out)))
    if summary.failed:
        raise InputError(Message("export.some_failed", failed=len(summary.failed), files=len(inputs)))


def _read(inputs: list[Path], options: ReadOptions, language: Language) -> "ClassSummary":
    from labctl.classroom.groups import FailedFile, group_names, read_group
    from labctl.classroom.summary import ClassSummary

    groups, failed = [], []
    for path, name in zip(with_progress(inputs, spoken()), group_names(inputs), strict=True):
        try:
            groups.append(read_group(path, name, options))
        except Exception as error:  # whatever one file does, the others go on
            failed.append(FailedFile(name, str(path), cause_of(error, path, language)))
            say(f"labctl: {cause_of(error, path, spoken())}")
    with working(Message("export.task_comparing"), spoken()):
        return ClassSummary(groups, failed, language)


def _print(pages: "ClassPages") -> None:
    summary, cell = pages.summary, pages.words.cell
    title = pages.say("simulated") if summary.simulated else None
    for table, first in ((pages.groups, 2), (pages.resonances, 1)):  # the strip of marks is for the page
        shown = [0, *range(first, len(table.columns) - 1)]
        header = [f"{each.over} {each.label}".strip().replace("₀", "0") for each in table.columns]
        lines = ([cell(row.cells[at]) for at in shown] for row in table.rows)
        print_table([header[at] for at in shown], lines, title)
        for name, *_, why in (row.cells for row in table.rows if row.cells[-1] not in ("", pages.say("far"))):
            print_paragraph(f"{name}: {why}")
        title = None
        print()
    for group, reasons in summary.far.items():
        print_paragraph(f"{group.name}: {'; '.join(map(pages.words.tell, reasons))}")
    for line in (*summary.shared, *summary.notes) if summary.groups else ():
        print_paragraph(line.text(summary.language))
