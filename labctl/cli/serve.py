"""`labctl serve`: the page of one bench, or the pages of a whole class."""

import os
import sys
import threading
import time
import webbrowser
from itertools import takewhile
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from labctl.cli import options
from labctl.cli.flags import with_flags
from labctl.cli.output import print_json, say
from labctl.cli.results import say_if_english
from labctl.cli.run_flags import REFERENCE, run_request
from labctl.cli.speech import spoken, written
from labctl.errors import InputError
from labctl.geometry import as_plane, plane_text
from labctl.language import Message

if TYPE_CHECKING:
    from labctl.runner.request import RunRequest


@with_flags(run_request, "request", ("procedure", "plane", *REFERENCE))
def serve(
    request: "RunRequest",
    bench: options.Bench = None,
    sim: Annotated[
        bool, typer.Option("--sim", help="A simulated bench, to watch or to rehearse on.")
    ] = False,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Holds the page's sessions.")] = Path(
        "labctl-sessions"
    ),
    port: Annotated[
        int, typer.Option(min=0, max=65535, help="The port to listen on; 0 takes any free one.")
    ] = 8440,
    browser: Annotated[
        bool | None,
        typer.Option(help="Open the page in the browser. At a terminal it does unless told not to."),
    ] = None,
    groups: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, help="Serve a class: a page for each group, and one for you."),
    ] = None,
    host: Annotated[
        str | None,
        typer.Option(metavar="ADDRESS", help="With --groups: this computer's address on the lab's network."),
    ] = None,
    url: Annotated[
        str | None,
        typer.Option(metavar="ADDRESS", help="With --groups: the address of a proxy in front of labctl."),
    ] = None,
    json: Annotated[
        bool, typer.Option("--json", help="With --groups: print the addresses as one JSON object.")
    ] = False,
    seed: options.Seed = None,
    sim_wear: options.SimWear = None,
    sim_plane: options.SimPlane = None,
    sim_scale: options.SimScale = None,
) -> None:
    """Serve the bench page. With neither --bench nor --sim, the bench is worked by hand."""
    from labctl.process.interrupts import catching_signals

    settings = options.simulation_settings(seed, scale=sim_scale, wear=sim_wear, plane=sim_plane)
    browser = _is_at_a_screen() and not json if browser is None else browser
    if groups is None and (host or url or json):
        raise InputError(Message("groups.only_with"))
    if groups and (bench or sim or settings or request.procedures or request.short_kind):
        raise InputError(Message("groups.by_hand"))
    with catching_signals():
        if groups:
            _serve_class(
                out,
                groups,
                request,
                {"port": port, "url": url} | ({"host": host} if host else {}),
                browser,
                json,
            )
        else:
            file = options.bench_file(bench if bench or sim else Path(options.HAND), sim, settings)
            _serve_bench(out, file, settings, request, port, browser)


def _is_at_a_screen() -> bool:
    """Whether a person started this where a browser can open. Elsewhere, one that runs in the terminal might."""
    has_screen = sys.platform in ("win32", "darwin") or any(
        map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER"))
    )
    return has_screen and sys.stdout is not None and sys.stdout.isatty()


def _wait(address: str, browser: bool) -> None:
    if browser:
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
    while True:
        time.sleep(0.5)


def _serve_bench(
    out: Path, file: Path | None, settings: dict[str, Any], request: "RunRequest", port: int, browser: bool
) -> None:
    from labctl.runner.steps import find_steps
    from labctl.runner.view import View
    from labctl.runs import environment_for
    from labctl.web.controller import RunController
    from labctl.web.server import serving

    if file is not None:
        environment_for(file, View()).bench()  # its mistakes show now, and nothing is contacted
    find_steps([str(each) for each in request.procedures])
    defaults = {name: getattr(request, name) for name in ("procedures", "plane", *REFERENCE)}
    controller = RunController(out, file, settings, **defaults)
    try:
        with serving(controller, port, written(), spoken()) as address:
            say(Message("page.serving", address=address, out=str(out)))
            say_if_english()
            _wait(address, browser)
    finally:
        for text, _ in takewhile(lambda each: each[1], reversed(controller.view.said)):
            say(text)  # what the safe stop could not confirm; the page is gone by now


def _serve_class(
    out: Path, count: int, request: "RunRequest", where: dict[str, Any], browser: bool, json: bool
) -> None:
    from labctl.cells.source import read_bytes
    from labctl.session.rows import LOG_NAME
    from labctl.web.classes.server import is_loopback, serving_class

    given = {
        "plane": request.plane and plane_text(as_plane(request.plane)),
        "offset": None if request.offset is None else f"{request.offset * 1e3:g}",
        "match_vswr": request.match_vswr and f"{request.match_vswr:g}",
    }
    path = Path(request.calibration) if request.calibration else None
    path = path / LOG_NAME if path and path.is_dir() else path
    calibration = (path.name, read_bytes(path)) if path else None
    with serving_class(out, count, (spoken(), spoken()), **where) as served:
        served.roster.share(calibration, **{name: str(text) for name, text in given.items() if text})
        addresses = served.addresses()
        if json:
            print_json(addresses)
            sys.stdout.flush()
        else:
            say(
                Message(
                    "groups.serving",
                    address=addresses["instructor"],
                    count=len(served.roster.desks),
                    out=str(out),
                )
            )
        if not is_loopback(where.get("host", "localhost")):
            say(Message("groups.not_encrypted"))
        elif not where["url"]:
            say(Message("groups.loopback"))
        _wait(str(addresses["instructor"]), browser)
