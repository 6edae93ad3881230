"""A class's folder: its groups with their keys, and what the instructor has set for all of them.

Each group is an ordinary session, `group-N`. All else lies in the hidden folder `.class`, which `labctl class` passes
over: the keys, the calibration, and each group's practice and dropped sheets.
"""

import hashlib
import secrets
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout
from pydantic import BaseModel, Field, ValidationError

from labctl.bench.file import HAND_FILE
from labctl.errors import InputError
from labctl.export.folder import save_new
from labctl.geometry import parse_plane
from labctl.inputs.calibration import read_calibration
from labctl.inputs.reader import ReadOptions, read_path
from labctl.language import Language, Message
from labctl.runner.request import RunRequest
from labctl.session.setup import SETUP_NAME, replace_text
from labctl.table.cells import Cell, reference
from labctl.table.logbook import Logbook
from labctl.web.desk import Desk
from labctl.web.store import SessionStore, Writer

MOST_GROUPS = 60
TABLE = "table"
"""The name by which a group's page knows its own session."""
_SHARED = ("plane", "offset", "calibration", "match_vswr")


def _new_key() -> str:
    """144 random bits."""
    return secrets.token_urlsafe(18)


class Seat(BaseModel):
    """One group's place in the class."""

    name: str
    key: str = Field(default_factory=_new_key)


class Shared(BaseModel, str_max_length=200):
    """What the instructor has set, as it was typed. `calibration` is a file's name within the class's own folder."""

    plane: str = ""
    offset: str = ""
    match_vswr: str = ""
    calibration: str = ""
    own_z: bool = False


class ClassFile(BaseModel):
    """The file `.class/class.json`. `key` is the instructor's."""

    key: str = Field(default_factory=_new_key)
    seats: list[Seat] = Field(default_factory=list)
    shared: Shared = Field(default_factory=Shared)


class GroupStore(SessionStore):
    """A group's practice and sheets, and beside them its `session`, under the name "table"."""

    def __init__(self, root: Path, session: Path, write: Writer) -> None:
        super().__init__(root, write)
        self.session = session

    def folder(self, name: str) -> Path:
        return self.session if name == TABLE else super().folder(name)


class Roster:
    """The class in the folder `root`. New groups are named in `language`, and `write` draws their reports."""

    def __init__(self, root: Path, language: Language, write: Writer) -> None:
        self.root, self.language, self._write = root.resolve(), language, write
        self.own = self.root / ".class"
        self._file, self._lock = self.own / "class.json", threading.Lock()
        try:
            self.register = (
                ClassFile.model_validate_json(self._file.read_bytes()) if self._file.exists() else ClassFile()
            )
        except ValidationError:
            raise InputError(Message("groups.damaged", file=str(self._file))) from None
        self.desks = [self._desk(number, seat) for number, seat in enumerate(self.register.seats, 1)]

    def fill(self, count: int) -> None:
        """Add groups until there are so many. None is ever taken away."""
        if count > MOST_GROUPS:
            raise InputError(Message("groups.too_many", most=MOST_GROUPS))
        with self._lock:
            while (number := len(self.desks) + 1) <= count:
                seat = Seat(name=Message("groups.name", number=number).text(self.language))
                self.desks.append(self._desk(number, seat))
                self.register.seats.append(seat)
            self._save()

    def share(self, calibration_file: tuple[str, bytes] | None = None, **changes: str | bool) -> None:
        """Set these fields of `Shared` for every group, or raise InputError and set none.

        A `calibration_file`, as its name and its bytes, is copied into the class's folder.
        """
        with self._lock, self._copied(calibration_file) as copied:
            before = self.register.shared
            shared = Shared.model_validate(before.model_dump() | changes | copied)
            self._check(shared)
            cells = {
                name: text for name, text in self._cells(shared).items() if text != self._cells(before)[name]
            }
            for desk in self.desks:
                _enter(desk, cells, trial=True)
            self.register.shared = shared
            self._save()
            for desk in self.desks:
                self._apply(desk, cells)

    @contextmanager
    def _copied(self, file: tuple[str, bytes] | None) -> Iterator[dict[str, str]]:
        """Keep a calibration's file, unless the block fails. Sessions name it, so an earlier one is never replaced."""
        if file is None:
            yield {}
            return
        path = self.own / f"calibration-{hashlib.sha256(file[1]).hexdigest()[:8]}" / file[0]
        is_new = not path.exists()
        if is_new:
            save_new(path, file[1])
        try:
            yield {"calibration": path.relative_to(self.own).as_posix()}
        except InputError:
            if is_new:
                path.unlink()
            raise

    def _check(self, shared: Shared) -> None:
        """Refuse what is wrong in itself, even before any group has typed a thing."""
        if shared.plane:
            parse_plane(shared.plane, "--plane", "mm")
        reference("offset", shared.offset)
        reference("match_vswr", shared.match_vswr)
        if shared.calibration:
            read_calibration(self.own / shared.calibration, ReadOptions(), 50.0, lambda: None, read_path)

    def _cells(self, shared: Shared) -> dict[str, str]:
        """The text of each cell that the instructor may set."""
        cells = {name: str(getattr(shared, name)) for name in _SHARED}
        return cells | (
            {"calibration": str(self.own / shared.calibration)} if shared.calibration else {"match_vswr": ""}
        )

    def _apply(self, desk: Desk, cells: dict[str, str]) -> None:
        shared = self._cells(self.register.shared)
        _enter(desk, cells)
        desk.set_for_all(
            {name: text for name, text in shared.items() if text or name == "calibration"},
            self.register.shared.own_z,
        )

    def _desk(self, number: int, seat: Seat) -> Desk:
        """A group's desk. Its session is made if it is not there, and given whatever a crash kept from it."""
        session = self.root / f"group-{number}"
        desk = Desk(GroupStore(self.own / session.name, session, self._write))
        if not (session / SETUP_NAME).exists():
            desk.prepare(RunRequest(group=seat.name), HAND_FILE, None, session)
        self._apply(desk, {name: text for name, text in self._cells(self.register.shared).items() if text})
        return desk

    def _save(self) -> None:
        replace_text(self._file, self.register.model_dump_json(indent=1))


def _enter(desk: Desk, cells: dict[str, str], trial: bool = False) -> None:
    """Put the instructor's cells in a group's session. In a `trial` they are only checked."""
    opened = desk.open(TABLE)
    if cells and isinstance(opened.table, Logbook):
        with opened.lock:
            opened.table.enter([(Cell(name), text) for name, text in cells.items()], trial)


@contextmanager
def holding(root: Path) -> Iterator[None]:
    """Keep a class's folder to one server. Its keys are for its owner's eyes alone."""
    try:
        (root / ".class").mkdir(mode=0o700, parents=True, exist_ok=True)
        lock = FileLock(root / ".class" / "lock", timeout=0).acquire()
    except Timeout:
        raise InputError(Message("groups.in_use", folder=str(root))) from None
    except OSError as error:
        raise InputError(Message("session.unwritable", folder=str(root), cause=error.strerror)) from None
    with lock:
        yield
