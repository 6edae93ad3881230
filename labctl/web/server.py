"""Serving an application: the bench's page on loopback, or a class's pages wherever the instructor says."""

import errno
import logging
import mimetypes
import socket
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from wsgiref.types import WSGIApplication

from waitress import wasyncore
from waitress.server import create_server

from labctl.errors import InputError
from labctl.language import Language, Message
from labctl.process.interrupts import uninterrupted
from labctl.web.app import LARGEST_UPLOAD, create_app
from labctl.web.controller import RunController
from labctl.web.guard import HOST


def _bound_socket(host: str, port: int) -> socket.socket:
    """A socket that has `port` to itself. Raises OSError if another server is there.

    Waitress would set SO_REUSEADDR before binding, with which Windows lets two servers share a port.
    """
    with socket.socket() as caller:  # some systems let one address be bound while a server has them all
        caller.settimeout(0.2)
        if port and caller.connect_ex((HOST, port)) == 0:
            raise OSError(errno.EADDRINUSE, "Address already in use")
    listener = socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET)
    try:
        if exclusive := getattr(socket, "SO_EXCLUSIVEADDRUSE", None):
            listener.setsockopt(socket.SOL_SOCKET, exclusive, 1)
        elif sys.platform != "win32":  # here it only spares a restart the wait for old connections
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind((host, port))
    except OSError:
        listener.close()
        raise
    return listener


@contextmanager
def serving(
    controller: RunController, port: int, language: Language = "en", page_language: Language | None = None
) -> Iterator[str]:
    """Yields the page's address. On leaving, a run in progress is stopped safely.

    The languages are as in `create_app`.
    """
    app = create_app(controller, language, page_language)
    try:
        with listening(app, HOST, port, threads=6, largest=LARGEST_UPLOAD) as bound:
            try:
                yield f"http://{HOST}:{bound}/"
            finally:
                with uninterrupted():
                    controller.close()
    finally:  # a request that was under way may have begun another run
        with uninterrupted():
            controller.close()


@contextmanager
def listening(app: WSGIApplication, host: str, port: int, threads: int, largest: int) -> Iterator[int]:
    """Serve an `app` for the length of a block, which is given the port. `largest` is an upload's limit in bytes."""
    mimetypes.add_type("text/javascript", ".js")  # the Windows registry often has it wrong
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    sockets: dict[int, Any] = {}
    try:
        limits: dict[str, Any] = {
            "threads": threads,
            "max_request_body_size": 2 * largest,
            "connection_limit": 450,
        }
        server: Any = create_server(app, map=sockets, sockets=[_bound_socket(host, port)], **limits)
    except OSError as error:
        if host != HOST and error.errno != errno.EADDRINUSE:
            raise InputError(Message("groups.bad_host", host=host, cause=error.strerror)) from error
        raise InputError(Message("usage.port", port=port, cause=error.strerror)) from error
    leaving = threading.Event()

    def serve() -> None:
        while not leaving.is_set():
            wasyncore.loop(timeout=0.1, map=sockets, count=1)

    thread = threading.Thread(target=serve, daemon=True)
    thread.start()
    try:
        yield int(server.effective_port)
    finally:
        with uninterrupted():
            leaving.set()
            thread.join()
            server.task_dispatcher.shutdown()
            wasyncore.close_all(sockets)
