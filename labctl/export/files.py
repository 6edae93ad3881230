"""The result files of one reduction, and the summary of many."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import takewhile
from pathlib import Path
from typing import TYPE_CHECKING

from labctl.export.columns import FIELDS, Fields
from labctl.export.document import results_document
from labctl.export.folder import OutputFolder, Tell, writing
from labctl.export.record import RESULTS_TITLE
from labctl.export.spreadsheets import csv_bytes, xlsx_bytes
from labctl.export.touchstone import s1p_bytes
from labctl.language import Language, Message
from labctl.reduction.results import Reduction, Result

if TYPE_CHECKING:
    from labctl.comparison import Comparison

_RESERVED = re.compile(r"con|prn|aux|nul|com[0-9]|lpt[0-9]", re.IGNORECASE)
_NESTED = ("budget", "best")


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


def own_names(paths: Sequence[Path]) -> list[Path]:
    """Each path without the folders that all of them share."""
    levels = zip(*(path.absolute().parent.parts for path in paths), strict=False)
    shared = len(list(takewhile(lambda level: len(set(level)) == 1, levels)))
    return [Path(*path.absolute().parts[shared:]) for path in paths]


def table_of(records: Sequence[Fields]) -> list[Sequence[object]]:
    """A header and rows. A list of sentences becomes one cell, and nested tables are left to the JSON."""
    names = [name for name in records[0] if name not in _NESTED] if records else []
    cells = ([record[name] for name in names] for record in records)
    return [names, *([" | ".join(each) if isinstance(each, list) else each for each in row] for row in cells)]


def result_rows(document: Fields) -> list[Sequence[object]]:
    """The table of results.csv. Release 1.0.0's columns keep their places; a later one follows only if it is used."""
    rows = document["rows"]
    occasional = [field.key for field in FIELDS if field.later]
    later = [name for name in occasional if any(row.get(name) is not None for row in rows)]
    first = [{name: row[name] for name in row if name not in occasional} for row in rows]
    return table_of(
        [
            own | {"simulated": document["simulated"]} | {name: row.get(name) for name in later}
            for own, row in zip(first, rows, strict=True)
        ]
    )


def result_files(
    reduction: Reduction, comparison: "Comparison | None", language: Language
) -> dict[str, bytes]:
    """The contents of results.csv, results.xlsx and one .s1p for each antenna, by name.

    Their sentences follow `language`. Their columns, tabs and separators never do, since programs read them.
    """
    dataset = reduction.dataset
    document = results_document(reduction, comparison, language)
    rows = result_rows(document)
    remarks: list[Sequence[object]] = [("kind", "text"), ("source", dataset.source)]
    remarks += [("note", Message("export.simulated").text(language))] if dataset.simulated else []
    remarks += [("note", text) for text in document["notes"]]
    remarks += [("warning", text) for text in document["warnings"]]
    remarks += [("finding", text) for text in document["comparison"]["findings"]] if comparison else []
    tabs = {"results": rows, "antennas": table_of(document["antennas"]), "notes": remarks}
    contents = {"results.csv": csv_bytes(rows), "results.xlsx": xlsx_bytes(RESULTS_TITLE, tabs)}
    antennas: defaultdict[str, list[Result]] = defaultdict(list)
    for result in reduction.results:
        antennas[result.point.antenna].append(result)
    names = FileNames()
    for antenna, results in antennas.items():
        if content := s1p_bytes(antenna, results, dataset):
            contents[f"{names.of(antenna)}.s1p"] = content
    return contents


def write_results(
    reduction: Reduction,
    comparison: "Comparison | None",
    folder: Path,
    language: Language = "en",
    inputs: Iterable[Path] = (),
    tell: Tell | None = None,
) -> list[Path]:
    """Write the result files and return their paths. `inputs` are protected like the source."""
    with writing(folder, [Path(reduction.dataset.source), *inputs], language, tell) as out:
        save_results(out, reduction, comparison, language)
    return list(out.written.values())


def save_results(
    out: OutputFolder, reduction: Reduction, comparison: "Comparison | None", language: Language
) -> None:
    """Put the result files in an open folder. A sweep that is reduced in its own folder gives NAME-reduced.s1p."""
    source = Path(reduction.dataset.source).resolve()
    out.shows(reduction)
    for name, content in result_files(reduction, comparison, language).items():
        is_source = (out.path / name).resolve() == source
        out.write({name.replace(".s1p", "-reduced.s1p") if is_source else name: content})


def summary_file(summary: Sequence[Fields], language: Language) -> dict[str, bytes]:
    return {"summary.csv": csv_bytes(table_of(summary), language)}
