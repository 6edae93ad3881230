"""What one page works on: a folder of sessions and dropped sheets, each of which it sees as a table."""

import hashlib
import random
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from labctl import runs
from labctl.errors import InputError
from labctl.language import Language, Message
from labctl.report.own_words import save_words
from labctl.runner.request import RunRequest
from labctl.runner.view import View
from labctl.simulation.bench import SimulatedBench
from labctl.table.cells import Cell, Entries
from labctl.table.logbook import Logbook
from labctl.table.paste import is_block, spread
from labctl.web.ahead import foresee
from labctl.web.dropped import DroppedSheet
from labctl.web.grid import Json, Worked, grid
from labctl.web.store import SessionStore
from labctl.web.wording import on_page

_MOST_OPEN = 12


@dataclass
class OpenTable:
    """A `table` with its results, which are worked out once for each change and shared by all who look."""

    table: Logbook | DroppedSheet
    lock: threading.RLock = field(default_factory=threading.RLock)
    _worked: tuple[object, Worked] | None = None

    @property
    def is_practice(self) -> bool:
        return isinstance(self.table, Logbook) and bool(
            (self.table.draft.setup.simulation or {}).get("practice")
        )

    def worked(self) -> Worked:
        with self.lock:
            stamp = self.table.stamp()
            if self._worked is None or self._worked[0] != stamp:
                self._worked = (
                    stamp,
                    Worked.of(self.table.contents(), self._worked[1] if self._worked else None),
                )
                foresee(self._worked[1].contents)
            return self._worked[1]


class Desk:
    """The tables in a `store`. With `own_z`, a row's Z is shown only once its students have typed theirs."""

    def __init__(self, store: SessionStore) -> None:
        self.store, self.own_z = store, False
        self._open: dict[str, OpenTable] = {}
        self._lock = threading.Lock()

    def set_for_all(self, shared: Mapping[str, str], own_z: bool) -> None:
        """Take an instructor's settings, by their columns. Nobody can change those cells at this desk."""
        self.store.shared.update(shared)
        for column in self.store.shared.keys() - shared.keys():
            del self.store.shared[column]
        self.own_z = own_z

    def _is_fixed(self, opened: OpenTable, column: str) -> bool:
        """A simulated bench has its own plate and short, so in practice only the calibration is fixed."""
        return column in self.store.shared and (column == "calibration" or not opened.is_practice)

    def open(self, name: str) -> OpenTable:
        with self._lock:
            found = self._open.pop(name, None) or OpenTable(self.store.table(name))
            self._open[name] = found
            if len(self._open) > _MOST_OPEN:
                del self._open[next(each for each in self._open if each != "table")]
            return found

    def shown(self, name: str, language: Language, since: str = "") -> Json:
        """A table's version, and the table itself unless the page has had that version `since` it last asked."""
        opened = self.open(name)
        with opened.lock:
            version = hashlib.sha256(
                repr((opened.table.stamp(), language, self.own_z, self.store.shared)).encode()
            ).hexdigest()[:16]
            if version == since:
                return {"version": version}
            table, worked = opened.table, opened.worked()
            kind = ("hand" if table.by_hand else "run") if isinstance(table, Logbook) else "sheet"
            about = {
                "name": name,
                "kind": kind,
                "source": worked.contents.dataset.source if kind == "sheet" else None,
                "practice": opened.is_practice,
            }
            shown: Json = about | grid(worked, language, self.own_z)
            for cell in shown["settings"].values():
                cell["open"] &= not self._is_fixed(opened, cell["column"])
        return {"version": version, "table": shown}

    def enter(
        self,
        name: str,
        typed: list[tuple[str, str]],
        language: Language,
        take: Callable[[Entries], None] | None = None,
    ) -> Json:
        """Take each of these cells by itself, and say which were `refused` and why. A pasted block is one entry.

        `take` stands in for the table's own way of taking entries, while a run has the session.
        """
        opened, refused, notes = self.open(name), {}, []
        with opened.lock:
            for cell_name, text in typed:
                try:
                    cell = Cell.named(cell_name)
                    if self._is_fixed(opened, cell.column):
                        raise InputError(Message("table.closed"))
                    if cell.column == "words":  # a box of the report
                        save_words(opened.table.folder, cell.antenna, text)
                        continue
                    is_folder = cell.column == "calibration" and text
                    entries = [(cell, str(self.store.folder(text)) if is_folder else text)]
                    if is_block(text) and cell.column not in ("group", "authors"):
                        entries, columns = spread(cell, text, opened.table.contents().lines)
                        notes.append(_pasted(entries, columns, language))
                    (take or opened.table.enter)(entries)
                    if (
                        cell.column == "frequency"
                        and sum(line.row == cell.row for line in opened.table.contents().lines) > 1
                    ):
                        notes.append(on_page(Message("table.shared_frequency"), language))
                except InputError as error:
                    refused[cell_name] = on_page(error.message, language).replace(
                        str(opened.table.folder), name
                    )
                    notes.clear()
            if take is None and (reduction := opened.worked().reduction):
                self.store.discard_outdated(name, reduction)
        return {"refused": refused, "note": " ".join(notes)}

    def is_withheld(self, name: str) -> bool:
        """Whether a table has a Z that its students must first work out, so that its report has to wait."""
        worked = self.open(name).worked() if self.own_z else None
        return worked is not None and any(map(worked.is_withheld, worked.contents.lines))

    def prepare(
        self,
        request: RunRequest,
        bench: Path | Mapping[str, Any],
        language: Language | None,
        folder: Path | None = None,
    ) -> str:
        """Make a session to fill in by hand, and return its name.

        The `bench` is a file, or the settings of a simulated one to practise on.
        """
        view = View()
        kind = "calibration" if request.standards else "run" if isinstance(bench, Path) else "practice"
        view.language = language
        with self.store.naming:
            folder = folder or self.store.new_folder(kind)
            if isinstance(bench, Path):
                runs.prepare(request, bench, folder, view)
            else:
                settings = {"seed": random.randrange(10**6), **bench, "layout": "hand", "practice": True}
                with SimulatedBench(**settings) as simulated:
                    runs.prepare(request, simulated, folder, view)
        return folder.name


def _pasted(entries: Entries, columns: list[str], language: Language) -> str:
    names = ", ".join(Message(f"table.{name}").text(language) for name in columns)
    count = len({(cell.row, cell.antenna) for cell, _ in entries})
    return on_page(Message("table.pasted", count=count, columns=names), language)
