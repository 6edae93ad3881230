"""A table with its results, as the page shows it. The page itself works nothing out."""

import logging
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from labctl.comparison import Comparison, Entry, compare
from labctl.errors import InputError
from labctl.export.document import all_warnings
from labctl.language import Language, Message, antenna_name, localise
from labctl.reduction.arithmetic import ArithmeticCheck, check_arithmetic
from labctl.reduction.reduce import reduce_dataset
from labctl.reduction.results import Reduction, Result
from labctl.rounding import fixed
from labctl.runner.view import words
from labctl.table.cells import OWN_ANSWER, Cell, Contents, Held, Line, wave_cells
from labctl.units import LENGTH, SPEED_OF_LIGHT
from labctl.web import plots
from labctl.web.wording import impedance_text, on_page, working

Json = dict[str, Any]
MOST_ROWS = 120
"""Of a longer sweep the table shows only so many, evenly spread. The report's files hold them all."""
_DECIMALS = {"frequency": 1, "stub": 1, "short_db": 1, "load_db": 1, "short_min": 2, "load_min": 2}
_OF_THE_SCALE = ("slip.scale_contradicted", "reduction.scale_unknown")
_CELL_OF_FLAG = {"short_like_load": "short_db", "of_short": "short_db", "above_short": "load_db"}


@dataclass(frozen=True, eq=False)
class Worked:
    """A table's `contents` with their results. `problem` says why there are none.

    The `comparison` fits no causes, so that an entry is answered soon. Only the summary needs them.
    """

    contents: Contents
    reduction: Reduction | None = None
    comparison: Comparison | None = None
    problem: Message | str | None = None

    @classmethod
    def of(cls, contents: Contents, before: "Worked | None" = None) -> "Worked":
        """Work them out. Most entries finish no point, and then the comparison from `before` still holds."""
        try:
            reduction = reduce_dataset(contents.dataset)
            if (
                before
                and before.comparison
                and replace(before.contents.dataset, session=None) == replace(contents.dataset, session=None)
            ):
                return cls(contents, reduction, before.comparison)
            return cls(
                contents, reduction, compare(reduction, causes=False) if contents.dataset.geometries else None
            )
        except InputError as error:
            return cls(contents, problem=error.message)
        except (
            ValueError,
            ArithmeticError,
        ):  # the table must stay open, or the reading could never be corrected
            logging.getLogger(__name__).exception("the readings could not be worked out")
            return cls(contents, problem=Message("table.not_worked"))

    @cached_property
    def arithmetic(self) -> ArithmeticCheck | None:
        """The students' own Z, judged. None if they gave none."""
        return check_arithmetic(self.reduction) if self.reduction else None

    def result(self, line: Line) -> Result | None:
        return self.reduction.results[line.point] if self.reduction and line.point is not None else None

    def doubts(self, line: Line) -> dict[str, list[Message]]:
        """What is doubted in a row, by the column of the reading to look at."""
        found = {column: list(own) for column, own in line.doubts.items() if own}
        logged, result = set(found), self.result(line)
        if result is None or (result.point.short is None and self.contents.dataset.session):
            result = self.spare_short(line)
        for flag in result.flags if result else ():
            slip = result.slip if result and result.slip and flag is result.slip.message else None
            column = _CELL_OF_FLAG.get(flag.key.partition(".")[2], "impedance")
            if slip and slip.kind != "scale":
                found[(slip.reading or "impedance").replace("vswr", "db")] = [flag]
            elif not (slip or column in logged or (logged and flag.key.startswith("session."))):
                found.setdefault(column, []).append(flag)
        return found

    def entry(self, line: Line) -> Entry | None:
        """A row's point beside the theory."""
        return self.comparison.entries[line.point] if self.comparison and line.point is not None else None

    def scale_doubts(self) -> list[Message]:
        """Why the scale's direction is doubted, or is needed."""
        told = (*(self.reduction.warnings if self.reduction else ()), self.problem)
        return [each for each in told if isinstance(each, Message) and each.key in _OF_THE_SCALE]

    def spare_short(self, line: Line) -> Result | None:
        return self.reduction.spare_shorts[line.short] if self.reduction and line.short is not None else None

    def is_withheld(self, line: Line) -> bool:
        """Whether the row has a Z that its students have not yet worked out for themselves."""
        result = self.result(line)
        answered = all(line.cells[part].value is not None for part in OWN_ANSWER)
        return not answered and result is not None and result.impedance is not None


def grid(worked: Worked, language: Language, own_z: bool = False) -> Json:
    """All that the page shows of a table. With `own_z`, a row's results wait until its students have typed theirs."""
    contents, reduction = worked.contents, worked.reduction
    lines = contents.lines[:: -(-len(contents.lines) // MOST_ROWS) or 1]
    check = worked.arithmetic
    hidden = [line for line in contents.lines if own_z and worked.is_withheld(line)]
    rows = [
        _row(worked, line, language, own_z, line in hidden, check.rows if check else ()) for line in lines
    ]
    told = (*(all_warnings(reduction, worked.comparison) if reduction else ()), worked.problem)
    scale = worked.scale_doubts()
    general = [each for each in told if each and each not in scale and not _is_of_a_row(each, worked)]
    session = contents.dataset.session
    if session and check:  # its rows say it, and a long paragraph would push them about
        general = [each for each in general if each != check.message]
    return {
        "unit": contents.unit,
        "travel": [each / LENGTH[contents.unit] for each in contents.travel or (0, 0.5)],
        "scale": reduction.scale if reduction and reduction.scale else contents.dataset.scale,
        "simulated": contents.dataset.simulated,
        "planned": contents.planned,
        "latest": contents.latest and dict(zip(("antenna", "frequency"), contents.latest, strict=True)),
        "complete": (session.complete if session else reduction is not None) and not hidden,
        "far": not hidden and _is_far(worked.comparison),
        "own": own_z or check is not None,
        "settings": {
            str(cell): _cell(cell, value, language, scale if cell.column == "scale" else ())
            | {"column": cell.column, "antenna": cell.antenna, "title": antenna_name(cell.antenna, language)}
            for cell, value in contents.settings.items()
        },
        "rows": rows,
        "thinned": len(lines) < len(contents.lines)
        and Message("table.thinned", count=len(contents.lines)).text(language),
        "turns": [
            turn._asdict()
            | {"cells": [str(each) for each in turn.cells], "mounting": turn.mounting.text(language)}
            for turn in contents.turns
        ],
        "instructions": {number: words(text, language) for number, text in contents.instructions.items()},
        "antennas": plots.antennas(contents, reduction, language, {line.antenna for line in hidden}),
        "given": [each.fact(language) or each.text(language) for each in contents.dataset.settings],
        "warnings": [on_page(each, language) for each in general[:MOST_ROWS]],
    }


def _is_far(comparison: Comparison | None) -> bool:
    """Whether most points disagree with the theory."""
    judged = [each for each in comparison.entries if each and each.agrees is not None] if comparison else []
    return 2 * sum(not each.agrees for each in judged) > len(judged)


def _is_of_a_row(message: Message | str, worked: Worked) -> bool:
    """Whether a warning only repeats a row's flag, which its cell shows."""
    rows = (*worked.reduction.results, *worked.reduction.spare_shorts) if worked.reduction else ()
    flag = (
        message.values.get("flag") if isinstance(message, Message) and message.key == "reduction.at" else None
    )
    return flag is not None and any(flag is each for result in rows for each in result.flags)


def findings(worked: Worked) -> Iterator[Message]:
    """What the summary says of the arithmetic, the theory with the causes of its difference, and the bench."""
    if reduction := worked.reduction:
        check = worked.arithmetic
        yield from (
            [check.message] if check and (check.verdict == "right" or worked.contents.dataset.session) else ()
        )
        yield from compare(reduction).findings if worked.comparison else ()
        yield from [reduction.grade.sentence] if reduction.grade else ()


def _cell(cell: Cell, value: Held, language: Language, doubts: Sequence[Message]) -> Json:
    """A number is shown as it was typed, with no fewer decimals than its column's. A ratio is rounded."""
    text = value.value or "" if not isinstance(value.value, int | float) else ""
    if isinstance(value.value, int | float):
        least = _DECIMALS.get(cell.column, 0)
        most = (
            2
            if cell.column.endswith(("_ratio", "_db"))
            else max(least, 4 if value.open or cell.column == "frequency" else 0)
        )
        whole, _, part = f"{value.value:.{most}f}".partition(".")
        part = part.rstrip("0").ljust(2 if cell.column.endswith("_ratio") else least, "0")
        text = localise(f"{whole}.{part}".rstrip("."), language)
    return {
        "id": str(cell),
        "text": text,
        "open": value.open,
        "doubts": [on_page(each, language) for each in doubts],
    }


def _filled(line: Line, result: Result | None, unit: str) -> Mapping[str, Held]:
    """A row's cells, with those that nobody typed filled from its results: an instrument's, or a scan's."""
    cells = dict(line.cells)
    for end, wave in (("short", result and result.short), ("load", result and result.load)):
        if wave and (shown := cells.get(f"{end}_min")) and shown.value is None and not shown.open:
            cells |= wave_cells(end, wave.minimum and wave.minimum / LENGTH[unit], wave.vswr_db, False)
    return cells


def _row(
    worked: Worked,
    line: Line,
    language: Language,
    own_z: bool,
    withheld: bool,
    verdicts: Sequence[str | None],
) -> Json:
    result, doubts = worked.result(line), worked.doubts(line)
    spare = worked.spare_short(line)
    cells = _filled(line, result or spare, worked.contents.unit)
    megahertz = cells["frequency"].value
    wavelength = (result and result.wavelength) or (
        isinstance(megahertz, float) and SPEED_OF_LIGHT / megahertz / 1e6
    )
    row = {
        "id": f"{line.row}@{line.antenna}",
        "antenna": line.antenna,
        "title": antenna_name(line.antenna, language),
        "state": line.state,
        "planned": line.planned,
        "cells": {
            name: _cell(line.cell(name), value, language, doubts.get(name, ()))
            for name, value in cells.items()
        },
        "doubts": [on_page(each, language) for each in doubts.get("impedance", ())],
        "wavelength": fixed(wavelength * 100 if wavelength else None, 2, language),
        "withheld": withheld,
        "waves": plots.waves(result or spare, worked.contents, not withheld),
    }
    if result is None or withheld or (result.impedance is None and result.reactance is None):
        return row
    handout = result.handout
    entry = worked.entry(line)
    verdict = verdicts[line.point] if verdicts and line.point is not None else None
    return row | {
        "corrected": fixed(handout.vswr_corrected, 2, language),
        "impedance": impedance_text(handout, language),
        "working": list(working(result, entry, language)),
        "verdict": verdict and {"right": verdict == "right", "text": _verdict(verdict, language)},
        "chart": plots.construction(result, entry),
    }


def _verdict(verdict: str, language: Language) -> str:
    key = {"right": "table.own_right", "other": "table.own_wrong"}.get(
        verdict, f"arithmetic.mistake_{verdict}"
    )
    return on_page(Message(key), language)
