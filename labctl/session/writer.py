"""Writing a session: one program at a time, and every row on disk before the run goes on."""

import csv
import errno
import io
import os
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import BinaryIO

from filelock import FileLock, Timeout

from labctl.errors import BenchError, InputError
from labctl.language import Message
from labctl.process.interrupts import uninterrupted
from labctl.session.history import History
from labctl.session.log import HEADER, in_order, own_rows, row_from_line
from labctl.session.rows import LOG_NAME, LogRow, to_cells
from labctl.session.setup import SETUP_NAME, SessionSetup, read_setup, write_setup

_FULL = (errno.ENOSPC, getattr(errno, "EDQUOT", errno.ENOSPC))


class Draft:
    """A session in memory, on which a change can be tried. Nothing that is done to it reaches the disk."""

    def __init__(self, folder: Path, setup: SessionSetup, history: History) -> None:
        self.folder, self.setup, self.history = folder, setup, history

    def append(self, row: LogRow) -> LogRow:
        """Number the row and add it. It is returned as it will be read back, rounded."""
        cells = to_cells(replace(row, row=self.history.last_row + 1))
        self._write(cells)
        self.history.add(written := row_from_line(cells))
        return written

    @contextmanager
    def together(self) -> Iterator[None]:
        """Have the rows of a block reach the disk in one write, or not at all if the block fails."""
        yield

    def update(self, **changes: object) -> None:
        self.setup = self.setup.model_copy(update=changes)

    def copy(self) -> "Draft":
        return Draft(self.folder, self.setup, History(self.history.rows))

    def _write(self, cells: list[str]) -> None:
        """A draft keeps nothing but its history."""


class Session(Draft):
    """An open session. `history` is always what the file on disk says."""

    def __init__(
        self, folder: Path, setup: SessionSetup, history: History, log: BinaryIO, wire: BinaryIO
    ) -> None:
        super().__init__(folder, setup, history)
        self._log, self._wire = log, wire
        self._torn = False
        self._held: list[list[str]] | None = None

    @contextmanager
    def together(self) -> Iterator[None]:
        self._held = held = list[list[str]]()
        with uninterrupted():
            try:
                yield
            except BaseException:
                self._torn = self._torn or bool(held)  # the history has rows that the disk has not
                raise
            finally:
                self._held = None
            self._sync(held)

    def take(self, rows: Sequence[LogRow], setup: SessionSetup, after: int) -> None:
        """Add the `rows` and the `setup` of a draft, which was read when the log ended at the row `after`."""
        if self.history.last_row != after:
            raise InputError(Message("session.in_use", folder=str(self.folder)))
        with self.together():
            for row in rows:
                self.append(row)
            if setup != self.setup:
                self.update(**dict(setup))

    def _write(self, cells: list[str]) -> None:
        if self._held is None:
            self._sync([cells])
        else:
            self._held.append(cells)

    def _sync(self, rows: list[list[str]]) -> None:
        if self._torn:
            raise BenchError(Message("session.log_dead", folder=str(self.folder)))
        lines = io.StringIO()
        csv.writer(lines, lineterminator="\n").writerows(rows)
        with _disk_errors(self.folder):
            self._torn = True
            _write_and_sync(self._log, lines.getvalue().encode())
            self._torn = False

    def traffic(self, instrument: str, direction: str, text: str) -> None:
        """Log an exchange. A full disk must not keep RF from being switched off, so this never fails."""
        stamp = datetime.now().isoformat(timespec="milliseconds")
        with suppress(OSError):
            self._wire.write(f"{stamp} {instrument} {direction} {text!r}\n".encode())

    def update(self, **changes: object) -> None:
        super().update(**changes)
        with _disk_errors(self.folder):
            write_setup(self.folder, self.setup)


def read_draft(folder: Path) -> Draft:
    """The session in a folder, as a draft. No file is made or changed."""
    setup, log = read_setup(folder), folder / LOG_NAME
    with _disk_errors(folder):
        rows, _ = _own_rows(log, log.read_bytes() if log.exists() else b"")
    return Draft(folder, setup, History(in_order(rows, log)))


@contextmanager
def open_session(folder: Path, new: SessionSetup | None = None) -> Iterator[Session]:
    """Start the session `new` in a folder that holds none, or open the one that is there."""
    if new is None:
        read_setup(folder)
    with ExitStack() as stack:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            stack.enter_context(FileLock(folder / ".lock", timeout=0))
        except Timeout:
            raise InputError(Message("session.in_use", folder=str(folder))) from None
        except OSError as error:
            raise (BenchError if error.errno in _FULL else InputError)(
                Message("session.unwritable", folder=str(folder), cause=error.strerror)
            ) from error
        if new is not None and any((folder / name).exists() for name in (SETUP_NAME, LOG_NAME)):
            raise InputError(Message("session.exists", folder=str(folder)))
        with _disk_errors(folder):
            if new is not None:
                write_setup(folder, new)
            log = stack.enter_context((folder / LOG_NAME).open("a+b", buffering=0))
            rows = _recover(folder, log)
            wire = stack.enter_context((folder / "wire.log").open("ab", buffering=0))
            _sync_folder(folder)
        yield Session(folder, read_setup(folder), History(in_order(rows, folder / LOG_NAME)), log, wire)


def _own_rows(log: Path, content: bytes) -> tuple[list[LogRow], bytes]:
    if (own := own_rows(content)) is None:
        raise InputError(Message("session.rewritten", file=str(log)))
    return own


def _recover(folder: Path, log: BinaryIO) -> list[LogRow]:
    """The rows so far. A torn last line was never a reading: it moves to `torn.txt`."""
    log.seek(0)
    content = log.read()
    rows, torn = _own_rows(folder / LOG_NAME, content)
    if torn:
        with (folder / "torn.txt").open("ab", buffering=0) as file:
            _write_and_sync(file, torn + b"\n")
        log.truncate(len(content) - len(torn))
    if len(content) == len(torn):
        _write_and_sync(log, HEADER)
    return rows


def _write_and_sync(file: BinaryIO, data: bytes) -> None:
    while data:
        data = data[file.write(data) :]
    os.fsync(file.fileno())


def _sync_folder(folder: Path) -> None:
    """Make the new files' names survive a power cut. Windows cannot open a folder, and has no need to."""
    with suppress(OSError):
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)


@contextmanager
def _disk_errors(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if isinstance(error, PermissionError):  # as Windows says of a file that Excel has open
            raise BenchError(
                Message("session.held", file=str(error.filename or folder / LOG_NAME))
            ) from error
        raise BenchError(Message("session.disk", folder=str(folder), cause=error.strerror)) from error
