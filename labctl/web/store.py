"""The folder that the page keeps its sessions and uploaded sheets in. Nothing outside it is read or served."""

import threading
from datetime import datetime
from itertools import count
from pathlib import Path

from labctl.errors import InputError
from labctl.language import Language, Message
from labctl.reduction.reduce import reduce_dataset
from labctl.report.outputs import write_outputs
from labctl.session.dataset import read_session
from labctl.session.rows import LOG_NAME
from labctl.session.setup import SETUP_NAME

MOST_LISTED = 30


class SessionStore:
    def __init__(self, root: Path) -> None:
        self.root = root.resolve()
        self._written: dict[str, tuple[int, Language]] = {}
        self.lock = threading.Lock()

    def new_folder(self, kind: str) -> Path:
        """A name that is not in use; the folder is not yet made."""
        stem = f"{kind}-{datetime.now():%Y-%m-%d-%H%M%S}"
        folders = (self.root / (stem if n == 1 else f"{stem}-{n}") for n in count(1))
        return next(folder for folder in folders if not folder.exists())

    def folder(self, name: str) -> Path:
        """The folder of this name. A name is only ever compared with those that are there, never made into a path."""
        for folder in self._folders():
            if folder.name == name:
                return folder
        raise InputError(Message("page.not_found"))

    def sessions(self) -> list[str]:
        """The sessions' names, newest first."""
        names = (folder.name for folder in self._folders() if (folder / SETUP_NAME).exists())
        return sorted(names, reverse=True)[:MOST_LISTED]

    def report(self, name: str, language: Language) -> bytes:
        """A folder's report. A session's is written afresh if its log or the language has changed."""
        folder = self.folder(name)
        report, log = folder / "report.html", folder / LOG_NAME
        if report.is_symlink() or log.is_symlink():
            raise InputError(Message("page.not_found"))
        with self.lock:
            if (folder / SETUP_NAME).exists() and log.exists():
                state = (log.stat().st_size, language)
                if self._written.get(name) != state or not report.exists():
                    write_outputs(reduce_dataset(read_session(folder)), folder, language)
                    self._written[name] = state
            if not report.is_file():
                raise InputError(Message("page.not_found"))
            return report.read_bytes()

    def _folders(self) -> list[Path]:
        if not self.root.is_dir():
            return []
        return [each for each in self.root.iterdir() if each.is_dir() and each.resolve().parent == self.root]
