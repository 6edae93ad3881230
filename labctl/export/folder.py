"""Writing results into a folder without destroying anyone's work."""

import errno
import hashlib
import os
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING

from labctl.errors import BenchError, InputError, LabError
from labctl.export import record
from labctl.export.record import RECORD_NAME, REPORT_NAME, WrittenFile, digest
from labctl.language import Language, Message

if TYPE_CHECKING:
    from labctl.reduction.results import Reduction

_DISK_FAULTS = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO)
_MOST_NAMED = 8

Tell = Callable[[Message], object]


def _replace(path: Path, content: bytes) -> None:
    """Write a whole file or nothing."""
    partial = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        partial.write_bytes(content)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def _refusal(path: Path, error: OSError) -> LabError:
    """A full or failing disk is a failure. Any other place that cannot be written was badly chosen."""
    if error.errno in _DISK_FAULTS:
        return BenchError(Message("export.disk_full", files=str(path), cause=error.strerror))
    return InputError(Message("export.bad_place", file=str(path), cause=error.strerror))


def save_new(path: Path, content: bytes) -> None:
    """Write a file that must not exist yet, making its folder if need be."""
    if os.path.lexists(path):
        raise InputError(Message("export.exists", file=str(path)))
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        _replace(path, content)
    except OSError as error:
        raise _refusal(path, error) from None


def _names_for(usual: str) -> Iterator[str]:
    """results.csv, results.new.csv, results.new-2.csv, ..."""
    stem, _, ending = usual.rpartition(".")
    yield usual
    yield f"{stem}.new.{ending}"
    yield from (f"{stem}.new-{n}.{ending}" for n in count(2))


def listing(names: Sequence[str]) -> Message | str:
    """Some names in a line; of a long list, the first few and a count of the rest."""
    if len(names) <= _MOST_NAMED:
        return ", ".join(names)
    return Message("export.and_more", names=", ".join(names[:_MOST_NAMED]), count=len(names) - _MOST_NAMED)


class OutputFolder:
    """A folder in which only what labctl wrote, and nobody has changed, is replaced.

    Any other file in the way, and any of the `inputs`, stays where it is, and the new one is written beside
    it as NAME.new.EXT. Release 1.0.0 kept no record, so its results cannot be shown to be unchanged: they are
    moved to a folder earlier/, which leaves the usual names to the current results. A file that cannot be
    written does not stop the others. Use it in a `with` block, whose end saves the record.

    Once it is told which results it `shows`, the files that show others and are not written again are out of date.
    They are moved to earlier/ too, but for those that someone has changed, which stay and draw a warning.
    """

    def __init__(self, path: Path, inputs: Iterable[Path] = ()) -> None:
        self.path = path
        self.written: dict[str, Path] = {}
        self.kept: dict[str, str] = {}
        self.moved: list[str] = []
        self.failed: dict[str, OSError] = {}
        self.outdated: list[str] = []
        self.outdated_but_changed: list[str] = []
        self._basis, self._differs, self.discards = "", False, False
        self._inputs = {each.resolve() for each in inputs}
        self._record = record.read_record(path)
        self._old_report = set() if REPORT_NAME in self._record else record.report_files(path)
        folders = (path / ("earlier" if n == 1 else f"earlier-{n}") for n in count(1))
        self._earlier = next(each for each in folders if not os.path.lexists(each))

    def __enter__(self) -> "OutputFolder":
        try:
            self.path.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise _refusal(self.path, error) from None
        return self

    def __exit__(self, *_: object) -> None:
        for usual in sorted(self._record.keys() - self.written.keys()) if self._basis else ():
            self._set_aside_if_outdated(usual)
        with suppress(OSError):  # without its record a file is kept, which is the safe side
            if self.written or self.outdated:
                _replace(self.path / RECORD_NAME, record.record_bytes(self._record))

    def shows(self, reduction: "Reduction", changed: bool = False) -> None:
        """Say which results the folder now holds, and whether they are known to have `changed`."""
        self._basis, self._differs = record.basis_of(reduction), self._differs or changed

    def write(self, files: Mapping[str, bytes]) -> None:
        """Write each of these files, which are given by their usual names within the folder."""
        for usual, content in files.items():
            try:
                self._write(usual, content)
            except OSError as error:
                self.failed[usual] = error

    def clear(self, *subfolders: str) -> None:
        """Remove from these subfolders the unchanged files of an earlier report that this one does not have."""
        for usual in self._record.keys() - self.written.keys() - self.failed.keys():
            if usual.partition("/")[0] in subfolders:
                self._remove(self._record.pop(usual))

    def remarks(self) -> list[Message]:
        """Where each file is, of those that were kept beside a new one or moved."""
        found = [
            Message("export.kept", file=str(self.path / usual), new=str(self.path / name))
            for usual, name in self.kept.items()
        ]
        for key, names in (
            ("export.moved", self.moved),
            ("request.outdated", self.outdated),
            ("request.outdated_but_changed", self.outdated_but_changed),
        ):
            if names:
                files = listing(sorted(names, key=lambda name: "/" in name))
                found.append(Message(key, files=files, folder=str(self._earlier)))
        return found

    def check(self) -> None:
        """Raise a BenchError that names the files which could not be written, if there are any."""
        if not self.failed:
            return
        errors = list(self.failed.values())
        fault = next((each for each in errors if each.errno in _DISK_FAULTS), None)
        files = listing([str(self.path / name) for name in sorted(self.failed, key=lambda name: "/" in name)])
        cause = (fault or errors[0]).strerror or str(errors[0])
        raise BenchError(
            Message("export.disk_full" if fault else "export.unwritable", files=files, cause=cause)
        )

    def _write(self, usual: str, content: bytes) -> None:
        last, sha256 = self._record.get(usual), hashlib.sha256(content).hexdigest()
        if last is None:
            self._move_if_old(usual)
        name = next(each for each in _names_for(usual) if self._is_free(each, last, sha256))
        path = self.path / name
        path.parent.mkdir(exist_ok=True)
        _replace(path, content)
        if last and last.name != name:
            self._remove(last)
        if name != usual:
            self.kept[usual] = name
        self._record[usual], self.written[usual] = WrittenFile(name, sha256, self._basis), path
        self._differs |= usual == "results.csv" and last is not None and last.sha256 != sha256

    def _is_plain(self, path: Path) -> bool:
        return path.is_file() and not path.is_symlink() and path.resolve() not in self._inputs

    def _is_free(self, name: str, last: WrittenFile | None, sha256: str) -> bool:
        """Whether nothing is lost by writing under this name."""
        path = self.path / name
        if not os.path.lexists(path):
            return path.resolve() not in self._inputs
        return self._is_plain(path) and (name, digest(path)) in (last and last[:2], (name, sha256))

    def _move_if_old(self, name: str) -> None:
        path = self.path / name
        if self._is_plain(path) and (name in self._old_report or record.looks_untouched(path)):
            self._move(name)
            self.moved.append(name)

    def _move(self, name: str) -> None:
        (self._earlier / name).parent.mkdir(parents=True, exist_ok=True)
        (self.path / name).rename(self._earlier / name)

    def _set_aside_if_outdated(self, usual: str) -> None:
        """A file whose basis is not on record is out of date if the results are seen to have changed."""
        entry = self._record[usual]
        is_outdated = entry.basis != self._basis if entry.basis else self._differs
        if not (is_outdated and self._is_plain(self.path / entry.name)):
            return
        with suppress(OSError):
            if digest(self.path / entry.name) == entry.sha256:
                if self.discards:
                    self._remove(entry)
                else:
                    self._move(entry.name)
                self.outdated.append(self._record.pop(usual).name)
                return
        self.outdated_but_changed.append(entry.name)

    def _remove(self, entry: WrittenFile) -> None:
        path = self.path / entry.name
        with suppress(OSError):
            if self._is_plain(path) and digest(path) == entry.sha256:
                path.unlink()


@contextmanager
def writing(
    path: Path, inputs: Iterable[Path], language: Language, tell: Tell | None = None
) -> Iterator[OutputFolder]:
    """An OutputFolder that ends by telling what was kept, and by raising if a file could not be written.

    Without `tell`, what was kept is a Python warning in `language`.
    """
    folder = OutputFolder(path, inputs)
    try:
        with folder:
            yield folder
    finally:
        for remark in folder.remarks():
            tell(remark) if tell else warnings.warn(remark.text(language), stacklevel=4)
    folder.check()


def set_aside(path: Path, reduction: "Reduction", tell: Tell | None, discard: bool = False) -> None:
    """Move the result files in a folder to earlier/, unless they show this `reduction`. Nothing new is written.

    With `discard` they are removed instead, as they would be by writing new ones.
    """
    with writing(path, (), "en", tell) as out:
        out.discards = discard
        out.shows(reduction, changed=True)
