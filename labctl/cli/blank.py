"""`labctl blank`: a sheet to fill in at the bench, or to practise on."""

import random
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from labctl.cli.output import say
from labctl.cli.read_options import DIMENSION_FLAGS, with_read_options
from labctl.cli.speech import written
from labctl.inputs.options import ReadOptions
from labctl.language import Message


@partial(with_read_options, only=("scale", *DIMENSION_FLAGS))
def blank(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A new .csv, .xlsx or .pdf file.")],
    options: ReadOptions,
    practice: Annotated[
        bool, typer.Option("--practice", help="Fill in simulated readings and no answers, to practise on.")
    ] = False,
    seed: Annotated[
        int | None, typer.Option(metavar="N", min=0, help="Write the practice sheet of this number.")
    ] = None,
) -> None:
    """Write a blank sheet to fill in at the bench, or the handout's tables to print.

    Given the dimensions, it holds the frequency plan of item 1.2:
    labctl blank sheet.xlsx --height 80mm --diameter thin=1mm --diameter thick=3.04mm
    """
    from labctl.export.blank import write_blank
    from labctl.inputs.dimensions import given_dimensions

    if practice and seed is None:
        seed = random.randrange(10_000)
    write_blank(file, given_dimensions(options), options.scale, written(), seed)
    if seed is not None:
        say(Message("export.practice_written", file=str(file), seed=seed))
    elif file.suffix.lower() == ".pdf":
        say(Message("export.paper_written", file=str(file)))
    else:
        say(Message("export.blank_written", file=str(file)))
