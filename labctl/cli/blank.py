"""`labctl blank`: a sheet to fill in at the bench."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from labctl.cli.options import Lang
from labctl.cli.output import say
from labctl.cli.read_options import DIMENSION_FLAGS, with_read_options
from labctl.cli.results import spoken_in
from labctl.inputs.options import ReadOptions
from labctl.language import Message


@partial(with_read_options, only=("scale", *DIMENSION_FLAGS))
def blank(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A new .csv or .xlsx file.")],
    options: ReadOptions,
    lang: Lang = "en",
) -> None:
    """Write a blank sheet to fill in at the bench.

    Given the dimensions, it holds the frequency plan of item 1.2:
    labctl blank sheet.xlsx --height 80mm --diameter thin=1mm --diameter thick=3.04mm
    """
    from labctl.export.blank import write_blank
    from labctl.inputs.dimensions import given_dimensions

    with spoken_in(lang):
        write_blank(file, given_dimensions(options), options.scale, lang)
    say(Message("export.blank_written", file=str(file)).text(lang))
