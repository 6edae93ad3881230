"""The folder that the page keeps its sessions and dropped sheets in. Nothing outside it is read or served."""

import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from itertools import count
from pathlib import Path, PurePath
from typing import TYPE_CHECKING

from labctl.errors import InputError, LabError
from labctl.export.folder import Tell, set_aside
from labctl.export.record import read_record
from labctl.language import Language, Message
from labctl.reduction.reduce import reduce_dataset
from labctl.reduction.results import Reduction
from labctl.report.outputs import compared, write_outputs
from labctl.report.own_words import read_words
from labctl.session.dataset import read_session
from labctl.session.rows import LOG_NAME
from labctl.session.setup import SETUP_NAME, read_setup, split_names
from labctl.table.logbook import Logbook
from labctl.web.dropped import SHEET_NAME, DroppedSheet

if TYPE_CHECKING:
    from labctl.report.build import ReportFormat

Cover = tuple[tuple[str, ...], str]
"""A report's authors and their group."""
DRAWING = threading.Lock()
"""Matplotlib may draw on only one thread at a time."""
Writer = Callable[..., tuple[Path | None, list[Message]]]


def write_files(
    reduction: Reduction, folder: Path, language: Language, format: "ReportFormat", cover: Cover
) -> tuple[Path | None, list[Message]]:
    """Write the report in this format, the HTML one with the result files. Returns its path, and what to tell."""
    from labctl.report.build import write_report  # matplotlib is slow to import

    told: list[Message] = []
    if format == "html":
        write_outputs(reduction, folder, language, report=False, tell=told.append)
    authors, group = cover
    with DRAWING:
        path = write_report(
            reduction, compared(reduction), folder, language, (), format, authors, group, tell=told.append
        )
    return path, told


class SessionStore:
    """The sessions and sheets in the folder `root`. `write` is `write_files`, or has that done elsewhere.

    `shared` holds the settings that an instructor has made for all, by their columns.
    """

    def __init__(self, root: Path, write: Writer = write_files) -> None:
        self.root, self._write = root.resolve(), write
        self._written: dict[tuple[str, str], tuple[object, Path]] = {}
        self.shared: dict[str, str] = {}
        self.naming, self._writing = threading.Lock(), threading.Lock()

    def new_folder(self, kind: str) -> Path:
        """A name that is not in use. The folder is not yet made, so hold the lock `naming` until it is."""
        stem = f"{kind}-{datetime.now():%Y-%m-%d-%H%M%S}"
        folders = (self.root / (stem if n == 1 else f"{stem}-{n}") for n in count(1))
        return next(folder for folder in folders if not folder.exists())

    def folder(self, name: str) -> Path:
        """The folder of this name. A name is only ever compared with those that are there, never made into a path."""
        if found := self._folders(name):
            return found[0]
        raise InputError(Message("page.not_found"))

    def sessions(self, *markers: str) -> list[str]:
        """The sessions' names, or those of the folders that hold one of these files. The newest comes first."""
        held = markers or (SETUP_NAME,)
        names = (folder.name for folder in self._folders() if any((folder / each).exists() for each in held))
        return sorted(names, key=lambda name: name.partition("-")[::-1], reverse=True)

    def about(self, name: str) -> dict[str, str]:
        """What the list of sessions says of one: its kind, when it was begun, and whose it is."""
        kind, _, rest = name.partition("-")
        try:
            table = self.table(name)
            title = read_setup(table.folder).group if isinstance(table, Logbook) else table.title
            when = datetime.strptime(rest[:17], "%Y-%m-%d-%H%M%S").isoformat()
        except (InputError, ValueError):
            return {"name": name, "kind": "run", "title": name, "when": ""}
        return {"name": name, "kind": kind, "title": title, "when": when}

    def table(self, name: str) -> Logbook | DroppedSheet:
        folder = self.folder(name)
        if any((folder / each).is_symlink() for each in (LOG_NAME, SHEET_NAME)):
            raise InputError(Message("page.not_found"))
        if (folder / SETUP_NAME).exists():
            return Logbook(folder)
        if (folder / SHEET_NAME).exists():
            return DroppedSheet(folder, self.folder, self.shared)
        raise InputError(
            Message("request.sheet_not_kept" if (folder / "input").is_dir() else "page.not_found")
        )

    def report(
        self,
        name: str,
        language: Language,
        format: "ReportFormat" = "html",
        tell: Tell = lambda message: None,
    ) -> bytes:
        """A folder's report, written afresh if its readings or the language have changed.

        `tell` hears of each file that was kept because someone had changed it.
        """
        folder = self.folder(name)
        report = folder / f"report.{format}"
        if report.is_symlink():
            raise InputError(Message("page.not_found"))
        if report.is_file() and not any((folder / each).exists() for each in (SETUP_NAME, SHEET_NAME)):
            return report.read_bytes()  # of a sheet that release 1.1.0 kept, which cannot change
        table = self.table(name)
        with self._writing:
            state = table.stamp(), language, read_words(folder)
            written_for, report = self._written.get((name, format), (None, report))
            if written_for != state or not report.exists():
                reduction, cover = _reduced(table)
                path, told = self._write(for_reading(reduction), folder, language, format, cover)
                self._written[name, format] = state, (report := path or report)
                for message in told:
                    tell(message)
            content = report.read_bytes()
        if table.stamp() != state[0]:
            self.discard_outdated(name, _reduced(table)[0])
        return content

    def discard_outdated(self, name: str, reduction: Reduction) -> None:
        """Remove a folder's result files that do not show this `reduction`. The page writes them again when asked.

        A report that is being written does this itself when it ends, so nobody waits for one.
        """
        folder = self.folder(name)
        if read_record(folder) and self._writing.acquire(blocking=False):
            try:
                with suppress(LabError):
                    set_aside(folder, reduction, lambda message: None, discard=True)
            finally:
                self._writing.release()

    def _folders(self, name: str | None = None) -> list[Path]:
        entries = (
            (each for each in self.root.iterdir() if name in (None, each.name)) if self.root.is_dir() else ()
        )
        return [each for each in entries if each.is_dir() and each.resolve().parent == self.root]


def for_reading(reduction: Reduction) -> Reduction:
    """The reduction with its calibration called by its name alone, since a report may leave this computer."""
    dataset = reduction.dataset
    standards = dataset.standards and replace(
        dataset.standards, source=PurePath(dataset.standards.source).name
    )
    return replace(reduction, dataset=replace(dataset, standards=standards))


def _reduced(table: Logbook | DroppedSheet) -> tuple[Reduction, Cover]:
    if isinstance(table, Logbook):
        return reduce_dataset(read_session(table.folder)), (
            table.draft.setup.authors,
            table.draft.setup.group,
        )
    return reduce_dataset(table.dataset()), (split_names(table.form.authors), table.form.group)
