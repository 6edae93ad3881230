"""The folder that the page keeps its sessions and uploaded sheets in. Nothing outside it is read or served."""

import threading
from datetime import datetime
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING

from labctl.errors import InputError
from labctl.export.folder import Tell
from labctl.language import Language, Message
from labctl.reduction.reduce import reduce_dataset
from labctl.reduction.results import Reduction
from labctl.report.outputs import compared, write_outputs
from labctl.session.dataset import read_session
from labctl.session.rows import LOG_NAME
from labctl.session.setup import SETUP_NAME

if TYPE_CHECKING:
    from labctl.report.build import ReportFormat


def write_files(
    reduction: Reduction, folder: Path, language: Language, format: "ReportFormat", tell: Tell | None
) -> Path | None:
    """Write the report in this format, the HTML one with the result files. Returns its path."""
    tell = tell or (lambda message: None)
    if format == "html":
        return write_outputs(reduction, folder, language, tell=tell)[1]
    from labctl.report.build import write_report  # matplotlib is slow to import

    return write_report(reduction, compared(reduction), folder, language, format=format, tell=tell)


class SessionStore:
    def __init__(self, root: Path) -> None:
        self.root = root.resolve()
        self._written: dict[tuple[str, str], tuple[tuple[int, Language], Path]] = {}
        self.sheets: dict[str, Reduction] = {}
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
        """The sessions' names, newest first: a calibration sorts among the runs, by its time."""
        names = (folder.name for folder in self._folders() if (folder / SETUP_NAME).exists())
        return sorted(names, key=lambda name: name.replace("calibration-", "run-", 1), reverse=True)

    def report(
        self, name: str, language: Language, format: "ReportFormat" = "html", tell: Tell | None = None
    ) -> bytes:
        """A folder's report. A session's is written afresh if its log or the language has changed.

        `tell` hears of each file that was kept because someone had changed it.
        """
        folder = self.folder(name)
        report, log = folder / f"report.{format}", folder / LOG_NAME
        if report.is_symlink() or log.is_symlink():
            raise InputError(Message("page.not_found"))
        with self.lock:
            if (folder / SETUP_NAME).exists() and log.exists():
                state = (log.stat().st_size, language)
                written_for, report = self._written.get((name, format), (None, report))
                if written_for != state or not report.exists():
                    report = (
                        write_files(reduce_dataset(read_session(folder)), folder, language, format, tell)
                        or report
                    )
                    self._written[name, format] = state, report
            elif name in self.sheets and not report.exists():
                report = write_files(self.sheets[name], folder, language, format, tell) or report
            if not report.is_file():
                raise InputError(Message("page.not_found"))
            return report.read_bytes()

    def _folders(self) -> list[Path]:
        if not self.root.is_dir():
            return []
        return [each for each in self.root.iterdir() if each.is_dir() and each.resolve().parent == self.root]
