"""Serving a class, and the addresses that its people are given."""

import ipaddress
import logging
import re
import socket
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from labctl.errors import InputError
from labctl.language import Language, Message
from labctl.web.classes.gate import Gate, HideKeys
from labctl.web.classes.limits import LARGEST_UPLOAD
from labctl.web.classes.roster import Roster, holding
from labctl.web.classes.worker import ReportProcess
from labctl.web.guard import HOST
from labctl.web.server import listening
from labctl.web.store import write_files

_THREADS = 96
"""Most of them only wait, for a report or for the disk."""


@dataclass
class ServedClass:
    """A class that is being served. Every address begins with `base`."""

    roster: Roster
    base: str = ""

    def addresses(self) -> dict[str, object]:
        """What `labctl serve --groups --json` prints."""
        register = self.roster.register
        groups = [{"name": seat.name, "url": f"{self.base}/g/{seat.key}"} for seat in register.seats]
        return {"instructor": f"{self.base}/i/{register.key}", "groups": groups}


def is_loopback(host: str) -> bool:
    with suppress(ValueError):
        return ipaddress.ip_address(host).is_loopback
    return host == "localhost"


def public_name(host: str) -> str:
    """What a phone is to call this computer. For "every interface", that is its own address on the network."""
    if host not in ("0.0.0.0", "::"):
        return f"[{host}]" if ":" in host else host
    with suppress(OSError):
        if own := [
            each for each in socket.gethostbyname_ex(socket.gethostname())[2] if not is_loopback(each)
        ]:
            return own[0]
    raise InputError(Message("groups.which_address"))


@contextmanager
def serving_class(
    folder: Path,
    count: int,
    languages: tuple[Language, Language],
    host: str = HOST,
    port: int = 0,
    url: str | None = None,
) -> Iterator[ServedClass]:
    """Serve the class in a `folder`, with at least `count` groups. `url` is that of a proxy in front of it.

    The `languages` are that of its files and that in which its pages open.
    """
    if url and not re.fullmatch(r"https?://[^/\s?#]+/?", url):
        raise InputError(Message("groups.bad_url", url=url))
    name = "" if url else public_name(host)
    logging.getLogger("waitress").addFilter(HideKeys())
    with holding(folder), closing(ReportProcess()) as worker:
        served = ServedClass(Roster(folder, languages[1], partial(worker.do, write_files)))
        served.roster.fill(count)
        gate = Gate(served.roster, worker, lambda: served.base, languages)
        with listening(gate, host, port, _THREADS, LARGEST_UPLOAD) as bound:
            served.base = url.rstrip("/") if url else f"http://{name}:{bound}"
            yield served
