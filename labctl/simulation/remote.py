"""The simulated operator and clock, served to a labctl in another process: one JSON object a line, on loopback."""

import json
import socket
import socketserver
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from drivers.context import Clock
from drivers.operator import Operator, Question
from drivers.roles import InstrumentError
from labctl.errors import BenchError
from labctl.language import Message

HOST = "127.0.0.1"
LONGEST_LINE = 65536
TIMEOUT = 60.0


@contextmanager
def serve_operator(operator: Operator, clock: Clock) -> Iterator[int]:
    """Serve the operator and the clock on loopback, and yield the port."""

    class Handler(socketserver.StreamRequestHandler):
        disable_nagle_algorithm = True

        def handle(self) -> None:
            with suppress(OSError, ValueError, KeyError, TypeError):
                while line := self.rfile.readline(LONGEST_LINE):
                    request = json.loads(line)
                    answer = operator.ask(Question(**request["ask"])) if "ask" in request else None
                    clock.sleep(float(request.get("sleep", 0)))
                    self.wfile.write(json.dumps({"answer": answer, "now": clock.now()}).encode() + b"\n")

    class Server(socketserver.ThreadingTCPServer):
        daemon_threads = True

    with Server((HOST, 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        try:
            yield server.server_address[1]
        finally:
            server.shutdown()


class RemoteOperator:
    """An Operator and a Clock. Each request has its own connection, so an interrupted one leaves nothing behind."""

    def __init__(self, port: int) -> None:
        self.port = port
        self._now = 0.0
        try:
            self.sleep(0)
        except InstrumentError as error:
            raise BenchError(error.args[0]) from error

    def ask(self, question: Question) -> float | None:
        answer: float | None = self._request({"ask": vars(question)})["answer"]
        return answer

    def now(self) -> float:
        """As of the last request: waits are requests too, so it lags by one reading at most."""
        return self._now

    def sleep(self, seconds: float) -> None:
        self._request({"sleep": seconds})

    def _request(self, request: dict[str, Any]) -> dict[str, Any]:
        try:
            with socket.create_connection((HOST, self.port), TIMEOUT) as link, link.makefile("rb") as replies:
                link.sendall(json.dumps(request, default=str).encode() + b"\n")
                reply: dict[str, Any] = json.loads(replies.readline(LONGEST_LINE))
        except (OSError, ValueError) as error:
            raise InstrumentError(Message("simulation.no_operator", port=self.port)) from error
        self._now = reply["now"]
        return reply
