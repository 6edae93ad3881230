"""Serving the page, on loopback only."""

import logging
import mimetypes
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from waitress import wasyncore
from waitress.server import create_server

from labctl.errors import InputError
from labctl.interrupts import uninterrupted
from labctl.language import Language, Message
from labctl.web.app import LARGEST_UPLOAD, create_app
from labctl.web.controller import RunController
from labctl.web.guard import HOST


@contextmanager
def serving(
    controller: RunController, port: int, language: Language = "en", page_language: Language | None = None
) -> Iterator[str]:
    """Yields the page's address. On leaving, a run in progress is stopped safely.

    The languages are as in `create_app`.
    """
    mimetypes.add_type("text/javascript", ".js")  # the Windows registry often has it wrong
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    sockets: dict[int, Any] = {}
    try:
        app = create_app(controller, language, page_language)
        server: Any = create_server(
            app, sockets, host=HOST, port=port, threads=6, max_request_body_size=2 * LARGEST_UPLOAD
        )
    except OSError as error:
        raise InputError(Message("usage.port", port=port, cause=error.strerror)) from error
    leaving = threading.Event()

    def serve() -> None:
        while not leaving.is_set():
            wasyncore.loop(timeout=0.1, map=sockets, count=1)

    thread = threading.Thread(target=serve, daemon=True)
    thread.start()
    try:
        yield f"http://{HOST}:{server.effective_port}/"
    finally:
        with uninterrupted():
            leaving.set()
            thread.join()
            controller.close()
            server.task_dispatcher.shutdown()
            wasyncore.close_all(sockets)
