"""`labctl point`: one load's impedance from its readings, with the working."""

from functools import partial
from typing import Annotated

import typer

from labctl.cli.options import Json
from labctl.cli.output import print_json
from labctl.cli.read_options import with_read_options
from labctl.cli.results import as_spoken, print_results, say_warnings
from labctl.cli.speech import spoken, written
from labctl.inputs.options import ReadOptions


@partial(with_read_options, only=("scale", "z0", "cable_loss", "uncertainty", "offset"))
def point(
    options: ReadOptions,
    freq: Annotated[str, typer.Option(metavar="F", help="The frequency, like 741.7MHz.")],
    short_min: Annotated[str, typer.Option(metavar="L", help="A minimum with the short, like 23.27cm.")],
    load_vswr: Annotated[str, typer.Option(metavar="S", help="The load's VSWR, like 5.3 or 14.5dB.")],
    load_min: Annotated[
        str | None, typer.Option(metavar="L", help="A minimum with the load. A matched load has none.")
    ] = None,
    short_vswr: Annotated[
        str | None, typer.Option(metavar="S", help="The short's VSWR, which corrects for the cable's loss.")
    ] = None,
    json: Json = False,
) -> None:
    """Work out one load's impedance from its readings, and show each step."""
    from labctl.export.document import results_document
    from labctl.notebook.load import worked_point

    readings = {"--freq": freq, "--short-min": short_min, "--load-min": load_min}
    readings |= {"--load-vswr": load_vswr, "--short-vswr": short_vswr}
    found = worked_point(
        readings, options.scale, options.z0 or 50.0, options.cable_loss_db, options.tolerances, options.offset
    )
    lang = written()
    working = found.working(lang)
    if json:
        document = results_document(found.reduction, None, lang)
        print_json(document | {"working": working.splitlines()})
        say_warnings(as_spoken(document, found.reduction, None, lang)["warnings"], spoken())
        return
    print(working, end="\n\n" if working else "")
    print_results(found.reduction, None, False, lang, titled=False)
