"""The result files of one reduction, and the summary of many."""

import re
import unicodedata
import zipfile
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from labctl.errors import InputError
from labctl.export.document import Fields, results_document
from labctl.export.spreadsheets import csv_bytes, save, xlsx_bytes
from labctl.export.touchstone import FIRST_LINE, s1p_bytes
from labctl.language import Language, Message
from labctl.reduction.results import Reduction, Result

if TYPE_CHECKING:
    from labctl.comparison import Comparison

_RESULTS = "labctl results"
_OPENINGS = (
    FIRST_LINE.encode(),
    b"antenna,frequency_hz,r_ohm,x_ohm,u_r_ohm,",
    b"source,antenna,points,flagged,",
)
_RESERVED = re.compile(r"con|prn|aux|nul|com[0-9]|lpt[0-9]", re.IGNORECASE)


def is_own_output(path: Path) -> bool:
    """Whether labctl wrote this file as a result, so that it may be written anew and is no input."""
    try:
        if path.name == "results.xlsx":
            with zipfile.ZipFile(path) as archive, archive.open("docProps/core.xml") as properties:
                return f">{_RESULTS}</dc:title>".encode() in properties.read(4096)
        with path.open("rb") as file:
            return file.read(100).startswith(_OPENINGS)
    except (OSError, KeyError, zipfile.BadZipFile):
        return False


class FileNames:
    """Gives each label a file name that is safe on every system and unlike those already given."""

    def __init__(self) -> None:
        self._taken: set[str] = set()
        self._counts: defaultdict[str, int] = defaultdict(int)

    def of(self, label: str) -> str:
        letters = unicodedata.normalize("NFKD", label).encode("ascii", "ignore").decode()
        stem = re.sub(r"[^A-Za-z0-9_]+", "-", letters)[-80:].strip("-") or "antenna"
        name = stem = f"{stem}_" if _RESERVED.fullmatch(stem) else stem
        while name.lower() in self._taken:
            self._counts[stem] += 1
            name = f"{stem}-{self._counts[stem] + 1}"
        self._taken.add(name.lower())
        return name


def _table(records: Sequence[Fields]) -> list[Sequence[object]]:
    """A header and rows. A list of sentences becomes one cell, and nested tables are left to the JSON."""
    names = [name for name, value in records[0].items() if not isinstance(value, dict)] if records else []
    cells = ([record[name] for name in names] for record in records)
    return [names, *([" | ".join(each) if isinstance(each, list) else each for each in row] for row in cells)]


def _save_all(contents: Mapping[Path, bytes], inputs: Iterable[Path]) -> list[Path]:
    """Write the files. None is written if one in the way is an input, or anything but an earlier result."""
    kept = {path.resolve() for path in inputs}
    for path in contents:
        if path.resolve() in kept or (path.exists() and not is_own_output(path)):
            raise InputError(Message("export.in_the_way", file=str(path)))
    return [save(path, content) for path, content in contents.items()]


def write_results(
    reduction: Reduction,
    comparison: "Comparison | None",
    folder: Path,
    language: Language = "en",
    inputs: Iterable[Path] = (),
) -> list[Path]:
    """Write results.csv, results.xlsx and one .s1p for each antenna. `inputs` are protected like the source."""
    dataset = reduction.dataset
    document = results_document(reduction, comparison, language)
    rows = _table([row | {"simulated": dataset.simulated} for row in document["rows"]])
    remarks: list[Sequence[object]] = [("kind", "text"), ("source", dataset.source)]
    remarks += [("note", Message("export.simulated").text(language))] if dataset.simulated else []
    remarks += [("note", text) for text in document["notes"]]
    remarks += [("warning", text) for text in document["warnings"]]
    remarks += [("finding", text) for text in document["comparison"]["findings"]] if comparison else []
    tabs = {"results": rows, "antennas": _table(document["antennas"]), "notes": remarks}
    contents = {folder / "results.csv": csv_bytes(rows), folder / "results.xlsx": xlsx_bytes(_RESULTS, tabs)}
    antennas: defaultdict[str, list[Result]] = defaultdict(list)
    for result in reduction.results:
        antennas[result.point.antenna].append(result)
    names, source = FileNames(), Path(dataset.source)
    for antenna, results in antennas.items():
        if content := s1p_bytes(antenna, results, dataset):
            path = folder / f"{names.of(antenna)}.s1p"
            if path.resolve() == source.resolve():
                path = folder / f"{names.of(f'{antenna} reduced')}.s1p"
            contents[path] = content
    return _save_all(contents, [source, *inputs])


def write_summary(summary: Sequence[Fields], folder: Path, inputs: Iterable[Path]) -> Path:
    return _save_all({folder / "summary.csv": csv_bytes(_table(summary))}, inputs)[0]
