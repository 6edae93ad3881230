"""The folder that the page keeps its sessions and uploaded sheets in. Nothing outside it is read or served."""

import threading
from dataclasses import replace
from datetime import datetime
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING

from labctl.errors import InputError
from labctl.export.folder import Tell
from labctl.inputs.reader import read_path
from labctl.language import Language, Message
from labctl.reduction.reduce import reduce_dataset
from labctl.reduction.results import Reduction
from labctl.report.outputs import compared, write_outputs
from labctl.session.dataset import read_session
from labctl.session.rows import LOG_NAME
from labctl.session.setup import SETUP_NAME
from labctl.web.forms import Sheet

if TYPE_CHECKING:
    from labctl.report.build import ReportFormat

SHEET_NAME = "sheet.json"
"""Beside a dropped sheet's folder input/: how the person asked for it to be read."""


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
        self._written: dict[tuple[str, str], tuple[tuple[int, int, Language], Path]] = {}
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
        """A folder's report, written afresh if its readings or the language have changed.

        `tell` hears of each file that was kept because someone had changed it.
        """
        folder = self.folder(name)
        report = folder / f"report.{format}"
        source = folder / (LOG_NAME if (folder / SETUP_NAME).exists() else SHEET_NAME)
        if report.is_symlink() or source.is_symlink():
            raise InputError(Message("page.not_found"))
        with self.lock:
            if source.exists():
                state = (source.stat().st_size, source.stat().st_mtime_ns, language)
                written_for, report = self._written.get((name, format), (None, report))
                if written_for != state or not report.exists():
                    report = write_files(self.reduction(folder), folder, language, format, tell) or report
                    self._written[name, format] = state, report
            if not report.is_file():
                raise InputError(
                    Message("request.sheet_not_kept" if (folder / "input").is_dir() else "page.not_found")
                )
            return report.read_bytes()

    def reduction(self, folder: Path) -> Reduction:
        """The results of the session or the dropped sheet in a folder."""
        if (folder / SETUP_NAME).exists():
            return reduce_dataset(read_session(folder))
        form = Sheet.model_validate_json((folder / SHEET_NAME).read_bytes())
        paths = [each for each in (folder / "input").glob("[!.~]*") if not each.is_symlink()]
        if len(paths) != 1:
            raise InputError(Message("request.sheet_not_kept"))
        dataset = read_path(paths[0], form.options("en", self.folder))
        return reduce_dataset(replace(dataset, source=paths[0].name))

    def _folders(self) -> list[Path]:
        if not self.root.is_dir():
            return []
        return [each for each in self.root.iterdir() if each.is_dir() and each.resolve().parent == self.root]
