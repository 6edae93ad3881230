"""Writing a session: one program at a time, and every row on disk before the run goes on."""

import csv
import errno
import io
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import BinaryIO

from filelock import FileLock, Timeout

from labctl.errors import BenchError, InputError
from labctl.language import Message
from labctl.session.history import History
from labctl.session.log import HEADER, in_order, own_rows, row_from_line
from labctl.session.rows import LOG_NAME, LogRow, to_cells
from labctl.session.setup import SETUP_NAME, SessionSetup, read_setup, write_setup

_FULL = (errno.ENOSPC, getattr(errno, "EDQUOT", errno.ENOSPC))


class Session:
    """An open session. `history` is always what the file on disk says."""

    def __init__(
        self, folder: Path, setup: SessionSetup, history: History, log: BinaryIO, wire: BinaryIO
    ) -> None:
        self.folder, self.setup, self.history = folder, setup, history
        self._log, self._wire = log, wire
        self._torn = False

    def append(self, row: LogRow) -> LogRow:
        """Number the row and sync it. It is returned as it will be read back, rounded."""
        cells = to_cells(replace(row, row=self.history.last_row + 1))
        line = io.StringIO()
        csv.writer(line, lineterminator="\n").writerow(cells)
        if self._torn:
            raise BenchError(Message("session.log_dead", folder=str(self.folder)))
        with _disk_errors(self.folder):
            self._torn = True
            _write_and_sync(self._log, line.getvalue().encode())
            self._torn = False
        written = row_from_line(cells)
        self.history.add(written)
        return written

    def traffic(self, instrument: str, direction: str, text: str) -> None:
        """Log an exchange. A full disk must not keep RF from being switched off, so this never fails."""
        stamp = datetime.now().isoformat(timespec="milliseconds")
        with suppress(OSError):
            self._wire.write(f"{stamp} {instrument} {direction} {text!r}\n".encode())

    def update(self, **changes: object) -> None:
        self.setup = self.setup.model_copy(update=changes)
        with _disk_errors(self.folder):
            write_setup(self.folder, self.setup)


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


def _recover(folder: Path, log: BinaryIO) -> list[LogRow]:
    """The rows so far. A torn last line was never a reading: it moves to `torn.txt`."""
    log.seek(0)
    content = log.read()
    own = own_rows(content)
    if own is None:
        raise InputError(Message("session.rewritten", file=str(folder / LOG_NAME)))
    rows, torn = own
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
