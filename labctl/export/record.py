"""Which files labctl wrote: the record that it keeps in each folder of results, and the marks of older files."""

import hashlib
import json
import re
import zipfile
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from labctl.export.touchstone import FIRST_LINE

if TYPE_CHECKING:
    from labctl.reduction.results import Reduction

RECORD_NAME = ".labctl-written.json"
RESULTS_TITLE = "labctl results"
REPORT_NAME = "report.html"

_OWN_NAME = re.compile(r"((figures|tables)/)?[A-Za-z0-9_][A-Za-z0-9_.-]*")
_OPENINGS = (
    FIRST_LINE.encode(),
    b"antenna,frequency_hz,r_ohm,x_ohm,u_r_ohm,",
    b"source,antenna,points,flagged,",
)
_LISTED = re.compile(rb'<figure[^>]* data-file="((?:figures|tables)/[a-z0-9][a-z0-9.-]*)"')
_ENDINGS = {"figures": ("svg", "png"), "tables": ("csv",)}


class WrittenFile(NamedTuple):
    """The name that a file was written under, within its folder, and the SHA-256 of what was written.

    `basis` stands for the results that it shows. It is empty where that is not known.
    """

    name: str
    sha256: str
    basis: str = ""


def basis_of(reduction: "Reduction") -> str:
    """A digest of a reduction's results, which is the same in every language and wherever its input lies."""
    numbers = (
        (
            r.point.antenna,
            r.point.frequency,
            r.point.stub,
            r.impedance and f"{r.impedance:.6g}",
            r.uncertainty and f"{r.uncertainty.u_r:.2g}",
        )
        for r in reduction.results
    )
    geometries = dict(reduction.dataset.geometries)
    return hashlib.sha256(repr([*numbers, geometries]).encode()).hexdigest()[:16]


def digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def read_record(folder: Path) -> dict[str, WrittenFile]:
    """What labctl last wrote in a folder, by each file's usual name. A missing or damaged record is empty."""
    try:
        saved = json.loads((folder / RECORD_NAME).read_bytes())
        bases = saved.get("bases", {})
        record = {
            usual: WrittenFile(**entry, basis=bases.get(usual, "")) for usual, entry in saved["files"].items()
        }
        return {usual: entry for usual, entry in record.items() if _OWN_NAME.fullmatch(entry.name)}
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return {}


def record_bytes(record: dict[str, WrittenFile]) -> bytes:
    """The bases stand apart from the files, so that release 1.1.0 can still read those."""
    files = {usual: {"name": entry.name, "sha256": entry.sha256} for usual, entry in sorted(record.items())}
    bases = {usual: record[usual].basis for usual in files if record[usual].basis}
    return json.dumps({"version": 1, "files": files, "bases": bases}, indent=1).encode()


def _has_own_opening(path: Path) -> bool:
    """Whether a file begins as labctl's results do. It may have been changed further on."""
    try:
        if path.suffix == ".xlsx" and path.name.startswith(("results.", "class.")):
            with zipfile.ZipFile(path) as archive, archive.open("docProps/core.xml") as properties:
                return f">{RESULTS_TITLE}</dc:title>".encode() in properties.read(4096)
        with path.open("rb") as file:
            opening = file.read(100).removeprefix(b"\xef\xbb\xbf")
        return opening.replace(b";", b",").startswith(_OPENINGS)
    except (OSError, KeyError, zipfile.BadZipFile):
        return False


def is_own_output(path: Path) -> bool:
    """Whether a file is one of labctl's results, and so not to be taken for readings."""
    folder = path.parent.parent if path.parent.name in _ENDINGS else path.parent
    name = path.relative_to(folder).as_posix()
    with suppress(OSError):
        if any(each.name == name and each.sha256 == digest(path) for each in read_record(folder).values()):
            return True
    return _has_own_opening(path)


def _saved_again(workbook: Path) -> bool:
    """Every spreadsheet program gives a tab its size when it saves it, and labctl does not."""
    with zipfile.ZipFile(workbook) as archive:
        tabs = [name for name in archive.namelist() if name.startswith("xl/worksheets/sheet")]
        return len(tabs) != 3 or b"<dimension" in archive.read(tabs[0])


def report_files(folder: Path) -> set[str]:
    """The names of a folder's report.html and of the figures and tables that it lists, if it is labctl's."""
    try:
        page = (folder / REPORT_NAME).read_bytes()
    except OSError:
        return set()
    if b'<p class="course">PTC-2440' not in page or b"<dd>labctl " not in page:
        return set()
    stems = [each.decode() for each in _LISTED.findall(page)]
    listed = {f"{stem}.{end}" for stem in stems for end in _ENDINGS[stem.partition("/")[0]]}
    return {REPORT_NAME, "tables/warnings.csv", *listed}


def looks_untouched(path: Path) -> bool:
    """Whether a file with no record is one of labctl's results, and shows no sign of having been changed."""
    return _has_own_opening(path) and not (path.suffix == ".xlsx" and _saved_again(path))
