"""Finding the sheets and sessions in a class's folders."""

import glob
import os
import re
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from labctl.inputs.reader import is_session

SUFFIXES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods", ".s1p")
_HIDDEN = (".", "~$", "__MACOSX")


def _natural(name: str) -> list[str]:
    """Group 2 before group 10."""
    return [part.zfill(12) if part.isdigit() else part for part in re.split("([0-9]+)", name.lower())]


def _in_folder(folder: Path, skip: Callable[[Path], bool]) -> Iterator[Path]:
    unreadable: list[OSError] = []
    for root, folders, files in os.walk(folder, onerror=unreadable.append):
        if is_session(Path(root)):
            folders.clear()
            yield Path(root)
            continue
        hidden = (*_HIDDEN, "tables") if "report.html" in files else _HIDDEN
        folders[:] = sorted((name for name in folders if not name.startswith(hidden)), key=_natural)
        for name in sorted(files, key=_natural):
            path = Path(root, name)
            if (
                path.suffix.lower() in SUFFIXES
                and not name.startswith(_HIDDEN)
                and path.is_file()
                and not skip(path)
            ):
                yield path
    yield from (Path(error.filename) for error in unreadable)


def _expanded(path: Path, skip: Callable[[Path], bool]) -> list[Path]:
    """The paths that a pattern with `*` or `?` matches, since Windows hands patterns over as they were typed."""
    if not re.search("[*?]", str(path)) or os.path.lexists(path):
        return [path]
    names = sorted(glob.glob(str(path).replace("[", "[[]")), key=_natural)  # noqa: PTH207
    matches = (Path(name) for name in names if not Path(name).name.startswith(_HIDDEN))
    return [each for each in matches if each.is_dir() or not skip(each)] or [path]


def find_inputs(paths: Iterable[Path], skip: Callable[[Path], bool]) -> list[Path]:
    """The paths in order and each once, a folder replaced by the sessions and files in it that `skip` lets by.

    A folder or a pattern with nothing to read stands for itself, so that reading it gives the error.
    """
    found: dict[str, Path] = {}
    for path in (each for pattern in paths for each in _expanded(pattern, skip)):
        for each in (list(_in_folder(path, skip)) if path.is_dir() else []) or [path]:
            found.setdefault(os.path.realpath(each), each)
    return list(found.values())
